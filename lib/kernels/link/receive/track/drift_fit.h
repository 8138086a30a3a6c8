// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/track/slot_clock.h"
#include <cmath>

namespace gr::eppm::link
{

//! What is known of the sender's clock before a run of known slots.
struct clock_prior {
    double nominal;            //!< The period if the two clocks agreed, in samples.
    double period;             //!< The estimate.
    double deviation = 500e-6; //!< Of that, as a ratio. This much is what an opening leaves.
};

//! A straight line through the timing errors of a run of known slots, by weighted least squares.
class drift_fit
{
public:
    //! The run is `count` slots on `grid`, whose phase is right to about half a slot.
    drift_fit(slot_grid grid, size_t count, clock_prior prior)
        : d_grid(grid), d_middle(count / 2), d_count(count), d_nominal(prior.nominal),
          d_rate_weight(1 / (prior.deviation * prior.deviation)),
          d_rate_sum(d_rate_weight * (prior.period / grid.period - 1))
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

    //! Forgets the phase or the rate that was measured, if chance could have given it.
    void keep_significant()
    {
        constexpr double deviations = 3;
        d_phase_sum *= std::abs(d_phase_sum) > deviations * std::sqrt(d_phase_weight);
        d_rate_sum *= std::abs(d_rate_sum) > deviations * std::sqrt(d_rate_weight);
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
    double d_rate_weight, d_rate_sum;
    double d_phase_weight = 1 / (0.5 * 0.5), d_phase_sum = 0;
};

} // namespace gr::eppm::link
