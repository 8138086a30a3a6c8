// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/track/slot_clock.h"
#include <cmath>

namespace gr::eppm::link
{

//! A straight line through the timing errors of a run of known slots, by weighted least squares.
//! Its prior is what an opening leaves unknown: half a slot, and 500 ppm.
class drift_fit
{
public:
    //! The run is `count` slots on `grid`, and `nominal` is the period if the two clocks agreed.
    drift_fit(slot_grid grid, size_t count, double nominal)
        : d_grid(grid), d_middle(count / 2), d_count(count), d_nominal(nominal)
    {
    }

    //! Adds an `error` that was measured around slot number `slot`. The slots that are given must
    //! lie evenly about the middle.
    void add(double slot, timing_error error)
    {
        const double arm = slot - d_middle;
        d_phase_weight += 1 / error.variance;
        d_phase_sum += error.late / error.variance;
        d_rate_weight += arm * arm / error.variance;
        d_rate_sum += arm * error.late / error.variance;
    }

    //! The most that better_grid() moves any slot, in slots.
    double movement() const { return std::abs(phase()) + std::abs(rate()) * d_middle; }

    slot_grid better_grid() const
    {
        const double period = d_nominal + limited(d_grid.period * (1 + rate()) - d_nominal,
                                                  slot_clock::max_period * d_nominal);
        return {d_grid.at(d_middle + phase()) - d_middle * period, period};
    }

    //! A clock at the first slot after the run. It keeps the phase, to which a filter was fitted.
    slot_clock clock() const
    {
        slot_clock running({d_grid.at(d_middle), better_grid().period}, d_nominal,
                           1 / std::sqrt(d_phase_weight), 1 / std::sqrt(d_rate_weight));
        running.advance(d_count - d_middle);
        return running;
    }

private:
    double phase() const { return d_phase_sum / d_phase_weight; }
    double rate() const { return limited(d_rate_sum / d_rate_weight, 1.0 / d_count); }

    slot_grid d_grid;
    size_t d_middle, d_count;
    double d_nominal;
    double d_phase_weight = 1 / (0.5 * 0.5), d_rate_weight = 1 / (500e-6 * 500e-6);
    double d_phase_sum = 0, d_rate_sum = 0;
};

} // namespace gr::eppm::link
