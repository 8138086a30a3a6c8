// SPDX-License-Identifier: GPL-3.0-or-later
#include "equaliser.h"

#include "kernels/fir.h"
#include "least_squares.h"
#include "vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::eppm::link
{
namespace
{

// Tap positions in half slots, the most useful first.
constexpr std::array<int, equaliser::max_taps> tap_order{
    0,  -2,  2,  -1,  1,  -4,  4,  -3,  3,  -6,  6,  -5,  5,  -8,  8, -10,
    10, -12, 12, -14, 14, -16, 16, -18, 18, -20, 20, -22, 22, -24, 24};

//! Symbols are decided whatever their offset, so slow drift is no error in training either.
void remove_drift(float* x, size_t count)
{
    constexpr size_t piece = 32;
    for (size_t first = 0; first < count; first += piece) {
        const size_t n = std::min(piece, count - first);
        const float offset = mean(x + first, n);
        for (size_t i = first; i < first + n; ++i)
            x[i] -= offset;
    }
}

} // namespace

void equaliser::sample(const sampler& input, slot_grid grid, size_t count, size_t margin)
{
    d_input.resize(2 * (count + margin));
    input.read(grid.at(-0.5 * margin), grid.period / 2, d_input.size(), d_input.data());
}

equaliser::fit equaliser::train(const sampler& input, slot_grid grid, const floats& known,
                                size_t tap_limit)
{
    const size_t count = known.size();
    sample(input, grid, count, 2 * reach);
    d_columns.resize(tap_limit * count);
    for (size_t tap = 0; tap < tap_limit; ++tap) {
        const float* first = &d_input[2 * reach] + tap_order[tap];
        float* column = &d_columns[tap * count];
        for (size_t slot = 0; slot < count; ++slot)
            column[slot] = first[2 * slot];
        remove_drift(column, count);
    }
    d_output = known;
    remove_drift(d_output.data(), count);

    const regression best = regress(d_columns.data(), tap_limit, d_output.data(), count);
    d_inverted = dot(d_columns.data(), d_output.data(), count) < 0;
    keep(best.weights, best.gain);
    return {best.explained, best.snr};
}

void equaliser::keep(const std::vector<double>& weights, double gain)
{
    int margin = 0;
    for (size_t tap = 0; tap < weights.size(); ++tap)
        margin = std::max(margin, std::abs(tap_order[tap]));
    d_taps.assign(2 * margin + 1, 0);
    for (size_t tap = 0; tap < weights.size(); ++tap)
        d_taps[margin - tap_order[tap]] = static_cast<float>(limited(weights[tap] / gain, 1e20));
}

void equaliser::read(const sampler& input, slot_grid grid, size_t count, slot_values& out)
{
    sample(input, grid, count, d_taps.size() / 2);
    d_output.resize(2 * count);
    kernels::fir(&d_input[d_taps.size() - 1], d_output.size(), d_taps, 0, d_output.data());
    const size_t before = out.size();
    out.centres.resize(before + count);
    out.edges.resize(before + count);
    for (size_t slot = 0; slot < count; ++slot) {
        out.centres[before + slot] = d_output[2 * slot];
        out.edges[before + slot] = d_output[2 * slot + 1];
    }
}

void equaliser::scale(float factor)
{
    for (auto& tap : d_taps)
        tap = limited(tap * factor, 1e20f);
}

} // namespace gr::eppm::link
