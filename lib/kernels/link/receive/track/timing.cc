// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/track/timing.h"

#include <algorithm>
#include <array>

namespace gr::eppm::link
{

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

} // namespace gr::eppm::link
