// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/track/timing.h"

#include <algorithm>
#include <array>

namespace gr::eppm::link
{

// Added to the variance of the precise detectors. Without it, the clock would follow every one of
// their readings, and jitter as much as they do.
constexpr double settled_variance = 0.005 * 0.005;

timing_error zero_crossing_error(const floats& edges, const float* light)
{
    if (edges.size() < 2)
        return unknown_timing;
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
    if (!(variance < unknown_timing.variance))
        return unknown_timing;
    // Edges are not straight, so even without noise the detector is only good to 0.005 slots.
    return {limited(lateness / steepness, 0.5), variance + 0.005 * 0.005};
}

timing_error mueller_muller_error(const floats& centres, const floats& edges, const float* expected)
{
    if (centres.size() < 3)
        return unknown_timing;
    const size_t count = centres.size() - 2;
    const float offset = mean(&centres[1], count) - mean(expected + 1, count);
    double along = 0, steepness = 0, energy = 0, noise = 0;
    std::array<float, 256> slope, rise, error;
    for (size_t first = 0; first < count; first += slope.size()) {
        const size_t n = std::min(slope.size(), count - first);
        for (size_t i = 0, at = first + 1; i < n; ++i, ++at) {
            slope[i] = expected[at + 1] - expected[at - 1];
            rise[i] = edges[at] - edges[at - 1];
            error[i] = centres[at] - offset - expected[at];
        }
        along += dot(slope.data(), error.data(), n);
        steepness += dot(slope.data(), rise.data(), n);
        energy += dot(slope.data(), slope.data(), n);
        noise += dot(error.data(), error.data(), n);
    }
    const double variance = noise / count * energy / (steepness * steepness);
    if (!(variance < unknown_timing.variance))
        return unknown_timing;
    return {limited(-along / steepness, 0.5), variance + settled_variance};
}

timing_error gradient_error(double along, double energy)
{
    if (!(energy * unknown_timing.variance > 1))
        return unknown_timing;
    return {limited(-along / energy, 0.5), 1 / energy + settled_variance};
}

} // namespace gr::eppm::link
