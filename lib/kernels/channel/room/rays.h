// SPDX-License-Identifier: GPL-3.0-or-later
// One batch of rays, followed through all of its bounces.
#pragma once

#include "kernels/channel/room/scene.h"
#include <cstdint>

namespace gr::eppm::kernels
{

constexpr size_t rays_a_batch = 256;

//! Sums over rays.
struct tally {
    std::vector<double> by_length; //!< in bins of the path's length
    std::vector<double> by_bounce; //!< from the first bounce
    double unfinished = 0;         //!< still under way after the last bounce allowed
};

struct batch {
    uint64_t seed;
    uint32_t stream; //!< batches of one stream are parts of one lattice, with one random shift
    uint32_t number; //!< which part
    int bounces;     //!< the most to follow
    float bin;       //!< metres of path in each bin of the tally
    double weight;   //!< multiplies all that is added to the tally
};

/*!
 * Sends rays from one terminal, and joins each bounce to the other.
 *
 * Let a and b be the densities, per square metre, with which the two terminals' beams reach a
 * path's first and last bounce. The path adds (the product of its reflectivities) b / pi, times
 * a^2 / (a^2 + b^2). A batch in the other direction adds the rest: this is multiple importance
 * sampling with the power heuristic. What a ray adds is therefore bounded, even from a wall that
 * touches a terminal, where b is not.
 *
 * The terminals are `lifted`. The result is the same, to the bit, on every SIMD target.
 */
void follow_rays(const scene& room, const terminal& from, const terminal& to, const batch& which,
                 tally& sums);

//! Whether no box stands between two points.
bool in_sight(const scene& room, const point& from, const point& to);

} // namespace gr::eppm::kernels
