// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/equaliser.h"

namespace gr::eppm::link
{

//! How much later than assumed the slots came, in slots.
struct timing_error {
    double late, variance;
};

//! Reads the error off the edges between slots: on time, an edge is halfway between the
//! light on its two sides.
timing_error measure_timing(const floats& edges, const float* light);

//! A Kalman filter on the phase and the rate of the sender's clock.
class slot_clock
{
public:
    static constexpr double max_offset = 5e-3; //!< Between the two clocks.

    slot_clock(slot_grid grid, double nominal_period);

    //! The slots that come next.
    slot_grid grid() const { return d_grid; }

    void advance(size_t slots);

    //! Takes in an error that was measured over the last `slots` slots.
    void correct(timing_error error, size_t slots);

private:
    slot_grid d_grid;
    double d_nominal;
    double d_phase_variance, d_covariance = 0, d_rate_variance; // In slots.
};

} // namespace gr::eppm::link
