// SPDX-License-Identifier: GPL-3.0-or-later
// The tracer and the separator on awkward input, for the sanitizers.
#include "kernels/channel/room/tracer.h"
#include "kernels/channel/separator.h"
#include "kernels/simd/targets.h"
#include <cmath>
#include <iostream>
#include <random>

using namespace gr::eppm::kernels;

namespace
{

std::mt19937 generator(1);

//! From 0 to `steps`, so that terminals often lie on faces, edges and each other.
float on_grid(unsigned steps) { return static_cast<float>(generator() % (steps + 1)); }

terminal random_terminal()
{
    const size_t rings = size_t{1} << generator() % 6, sectors = size_t{1} << generator() % 4;
    std::vector<double> intensity(rings * sectors);
    for (double& each : intensity)
        each = on_grid(1) * std::pow(10, -on_grid(12));
    intensity[generator() % intensity.size()] = 1;
    std::array<point, 3> axes{};
    for (size_t i = 0, turn = generator() % 3; i < 3; i++)
        axes[i][(i + turn) % 3] = on_grid(1) ? 1 : -1;
    const double reach = M_PI * std::pow(0.5, on_grid(10));
    return {{on_grid(4), on_grid(4), on_grid(4)},
            axes,
            std::make_shared<beam>(reach, rings, intensity)};
}

bool traces_finite_light()
{
    scene room{{4, 4, 4}, {}, {}};
    for (float& each : room.reflectivity)
        each = on_grid(2) / 2;
    while (on_grid(2)) {
        const point low{on_grid(3), on_grid(3), on_grid(3)};
        room.boxes.push_back({low, {low[0] + 1, 4, low[2] + 1}, on_grid(2) / 2});
    }
    const tracer lamps(room, {random_terminal(), random_terminal()});
    for (const double share :
         lamps.trace(random_terminal(), {1, 2}, {generator(), 3, 1, 12, 3}).by_length)
        if (!(share >= 0 && std::isfinite(share)))
            return false;
    return true;
}

bool keeps_a_finite_matrix()
{
    const float awkward[] = {NAN, INFINITY, -3e38f, 1e-42f, 0};
    separator parts(2 + generator() % 7, 1 + on_grid(12));
    std::vector<std::vector<float>> streams(2 * parts.colours(), std::vector<float>(5000));
    std::vector<float*> pointers;
    for (auto& stream : streams) {
        for (size_t i = 0; i < stream.size(); i++)
            stream[i] = i % 8                ? stream[i - 1]
                        : generator() % 2000 ? on_grid(1)
                                             : awkward[generator() % 5];
        pointers.push_back(stream.data());
    }
    parts.push(pointers.data(), 5000, pointers.data() + parts.colours());
    for (const auto& row : parts.crosstalk())
        for (const double each : row)
            if (!std::isfinite(each))
                return false;
    return true;
}

} // namespace

int main()
{
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        for (int trial = 0; trial < 12; trial++) {
            if (!traces_finite_light() || !keeps_a_finite_matrix()) {
                std::cerr << "trial " << trial << " on " << target << " is not finite\n";
                return 1;
            }
        }
    }
}
