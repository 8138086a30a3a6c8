// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/channel/room/rays.h"

namespace gr::eppm::kernels
{

//! The largest room that the tracer takes.
namespace room_limits
{
constexpr int lamps = 256;
constexpr int boxes = 256;
constexpr int bounces = 1000;
} // namespace room_limits

//! Independent estimates, whose scatter tells the precision.
constexpr size_t replicas = 16;

//! Which rays to send. Results for consecutive ranges of batches add up to that of the whole.
struct trace_plan {
    uint64_t seed;
    uint32_t first; //!< batch, of each lamp, direction and replica
    uint32_t count; //!< of those
    int bounces;    //!< the most to follow
    int threads;    //!< they change the time taken, and nothing else
};

/*!
 * The reflected light, summed over batches.
 *
 * Divided by the number of batches, each replica estimates the sum over the lamps of their weights
 * times the gain to a receiver whose beam integrates to 1 m^2 sr. `by_length` and `unfinished` are
 * means over the replicas.
 */
struct traced_light {
    std::vector<double> by_length;                       //!< in bins of tracer::bin()
    std::array<std::vector<double>, replicas> by_bounce; //!< all of one size
    std::array<std::array<double, 2>, replicas> moments; //!< of the path's length: m, and m^2
    double unfinished; //!< of the weights, when the bounces ran out
};

//! Follows light between the lamps of a room and any receiver. It may be shared between threads.
class tracer
{
public:
    tracer(scene room, std::vector<terminal> lamps);

    //! Metres of path in a bin: 1/256 of the room's diagonal, or 0.1 ns in a small office.
    float bin() const { return d_bin; }
    //! For each lamp, whether no box hides it from the point.
    std::vector<bool> lamps_in_sight(const point& from) const;
    //! `weights` has one entry for each lamp, such as its watts or its lumens.
    traced_light trace(terminal receiver, const std::vector<double>& weights,
                       const trace_plan& plan) const;

private:
    scene d_room;
    std::vector<terminal> d_lamps;
    float d_bin;
};

} // namespace gr::eppm::kernels
