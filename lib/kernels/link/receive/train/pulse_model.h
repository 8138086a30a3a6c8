// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/v2/payload_plan.h"
#include "kernels/link/receive/track/slot_clock.h"
#include <optional>

namespace gr::eppm::link
{

/*!
 * What overlapped symbols look like through the LED, the room and the photodiode, on a grid that
 * has a whole number of points in each block.
 *
 * Such symbols are nearly alike: a large pulse, `mean`, and a small deviation from it. The
 * deviations are those of the drive, through one filter, which least squares fits to the training.
 * The noise is measured at each point, since photon noise grows with the light.
 */
struct pulse_model {
    size_t points = 0; //!< In a block.
    size_t span = 0;   //!< Points that a symbol's deviation lasts, from its block's first on.
    floats mean;       //!< At each point of a block.
    floats weights;    //!< One over the noise's standard deviation at each.
    floats deviations; //!< `span` points for each symbol.
    double snr = 0;    //!< The light's variance over the noise's at one point, as a ratio.
    std::optional<slot_clock> clock; //!< In points, at the first of the payload.
};

//! How far learn_pulse() reads before the training symbols and after them, in points.
constexpr double pulse_reach = 32;

//! Learns from the training symbols of `plan`. `input` is the matched filter of one point, with
//! `points` in a block, and `guess` is within a few points of where the opening says that they lie.
pulse_model learn_pulse(const sampler& input, slot_grid guess, size_t points,
                        const v2::payload_plan& plan);

} // namespace gr::eppm::link
