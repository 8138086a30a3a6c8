// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/track/slot_clock.h"

namespace gr::eppm::link
{
namespace
{

// The variance that the phase and the rate gain in each slot. Over 10,000 slots that is 0.02 slots
// and 14 ppm: room for a crystal that warms, or a resampler that hunts.
constexpr double phase_wander = 4e-8, rate_wander = 2e-14;

} // namespace

slot_clock::slot_clock(slot_grid grid, double nominal_period, double phase_deviation,
                       double rate_deviation)
    : d_grid(grid), d_nominal(nominal_period), d_phase_variance(phase_deviation * phase_deviation),
      d_rate_variance(rate_deviation * rate_deviation)
{
}

void slot_clock::advance(size_t slots)
{
    const double n = slots;
    d_grid.start = d_grid.at(n);
    d_phase_variance += n * (2 * d_covariance + n * d_rate_variance + phase_wander);
    d_covariance += n * d_rate_variance;
    d_rate_variance += n * rate_wander;
}

void slot_clock::correct(timing_error error, size_t slots)
{
    const double age = slots / 2.0;
    const double with_phase = d_phase_variance - age * d_covariance;
    const double with_rate = d_covariance - age * d_rate_variance;
    const double total = with_phase - age * with_rate + error.variance;
    d_grid.start += d_nominal * limited(with_phase / total * error.late, 1.0);
    d_grid.period += d_nominal * with_rate / total * error.late;
    d_grid.period = d_nominal + limited(d_grid.period - d_nominal, max_period * d_nominal);
    d_phase_variance -= with_phase * with_phase / total;
    d_covariance -= with_phase * with_rate / total;
    d_rate_variance -= with_rate * with_rate / total;
}

} // namespace gr::eppm::link
