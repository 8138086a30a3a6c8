// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/slot_clock.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <array>

namespace gr::eppm::link
{
namespace
{

constexpr double squared(double x) { return x * x; }

constexpr double first_phase_variance = squared(0.15);
constexpr double first_rate_variance = squared(500e-6);
constexpr double phase_wander = 4e-8; // Variance gained in each slot.
constexpr double rate_wander = 2e-14;
constexpr double least_variance = squared(0.005);
constexpr timing_error unknown{0, 1e6};

} // namespace

timing_error measure_timing(const floats& edges, const float* light)
{
    if (edges.size() < 2)
        return unknown;
    const size_t count = edges.size() - 1;
    const float offset = mean(edges.data(), count) - mean(light, count);
    double lateness = 0, steepness = 0, noise = 0;
    std::array<float, 256> fall, excess;
    for (size_t first = 0; first < count; first += fall.size()) {
        const size_t n = std::min(fall.size(), count - first);
        const float* here = light + first;
        for (size_t i = 0; i < n; ++i) {
            fall[i] = here[i] - here[i + 1];
            excess[i] = edges[first + i] - offset - (here[i] + here[i + 1]) / 2;
        }
        lateness += dot(fall.data(), excess.data(), n);
        steepness += dot(fall.data(), fall.data(), n);
        noise += dot(excess.data(), excess.data(), n);
    }
    const double variance = noise / count / steepness;
    if (!(variance < unknown.variance))
        return unknown;
    return {limited(lateness / steepness, 0.5), variance + least_variance};
}

slot_clock::slot_clock(slot_grid grid, double nominal_period)
    : d_grid(grid), d_nominal(nominal_period), d_phase_variance(first_phase_variance),
      d_rate_variance(first_rate_variance)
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
    d_grid.period = d_nominal + limited(d_grid.period - d_nominal, 1.2 * max_offset * d_nominal);
    d_phase_variance -= with_phase * with_phase / total;
    d_covariance -= with_phase * with_rate / total;
    d_rate_variance -= with_rate * with_rate / total;
}

} // namespace gr::eppm::link
