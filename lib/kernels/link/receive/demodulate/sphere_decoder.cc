// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/demodulate/sphere_decoder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::eppm::link
{

sphere_decoder::sphere_decoder(const std::vector<floats>& copies, int n, int most)
    : d_size(copies.size() - 1), d_length(copies.back().size()), d_n(n), d_most(most),
      d_order(d_size), d_above(d_size, per_codeword{}),
      d_projection(d_length * whole_vectors(d_size)), d_bias(whole_vectors(d_size)),
      d_centres(d_bias.size())
{
    std::vector<floats> basis(copies.begin(), copies.end() - 1);
    for (auto& vector : basis)
        for (size_t i = 0; i < d_length; ++i)
            vector[i] -= copies.back()[i];
    const auto product = [&](const floats& a, const floats& b) {
        return dot(a.data(), b.data(), d_length);
    };

    // Gram-Schmidt, with the shortest vector first, so that the surest level is decided first.
    std::iota(d_order.begin(), d_order.end(), 0);
    for (size_t level = 0; level < d_size; ++level) {
        size_t shortest = level;
        for (size_t j = level + 1; j < d_size; ++j)
            if (product(basis[j], basis[j]) < product(basis[shortest], basis[shortest]))
                shortest = j;
        std::swap(basis[level], basis[shortest]);
        std::swap(d_order[level], d_order[shortest]);
        for (auto& row : d_above)
            std::swap(row[level], row[shortest]);

        const floats& unit = basis[level];
        const float energy = d_weight[level] = product(unit, unit) + 1e-20f;
        for (size_t j = level + 1; j < d_size; ++j) {
            const float along = d_above[level][j] = product(unit, basis[j]) / energy;
            for (size_t i = 0; i < d_length; ++i)
                basis[j][i] -= along * unit[i];
        }
        for (size_t i = 0; i < d_length; ++i)
            d_projection[i * d_bias.size() + level] = unit[i] / energy;
        d_bias[level] = -d_n * product(unit, copies.back()) / energy;
    }
    d_sure = *std::min_element(d_weight.begin(), d_weight.begin() + d_size) / 4;
}

void sphere_decoder::decide(const float* block, float* estimate)
{
    affine(block, d_length, d_projection.data(), d_bias.data(), d_bias.size(), d_centres.data());
    search(estimate);
}

void sphere_decoder::decide_runner_up(const float* block, float* estimate)
{
    decide(block, estimate);
    d_barred = d_best;
    search(estimate);
    d_barred.reset();
}

void sphere_decoder::search(float* estimate)
{
    d_least = INFINITY;
    d_budget = static_cast<int>(16 * d_size); // Noise that needs more has cost the packet already.
    if (d_barred || !cancel_in_turn())
        descend(d_size - 1, 0, d_n);

    estimate[d_size] = d_n;
    for (size_t level = 0; level < d_size; ++level)
        estimate[d_size] -= estimate[d_order[level]] = d_best[level];
}

//! Successive cancellation. True if its answer is nearer than half the least distance between any
//! two symbols, which no search can better.
bool sphere_decoder::cancel_in_turn()
{
    per_codeword centres;
    std::copy_n(d_centres.begin(), d_size, centres.begin());
    float distance = 0, left = d_n;
    for (size_t level = d_size; level--;) {
        const float value = d_best[level] = nearest_count(centres[level], d_most);
        distance += d_weight[level] * (centres[level] - value) * (centres[level] - value);
        left -= value;
        for (size_t below = 0; below < level; ++below)
            centres[below] -= d_above[below][level] * value;
    }
    return distance < d_sure && left >= 0 && left <= d_most;
}

void sphere_decoder::descend(size_t level, float distance, float left)
{
    float centre = d_centres[level];
    for (size_t j = d_size; --j > level;)
        centre -= d_above[level][j] * d_trial[j];

    // The nearest value, and then its neighbours on the near side and the far side.
    const float nearest = nearest_count(centre, d_most);
    const float side = centre > nearest ? 1 : -1;
    for (const float value : {nearest, nearest + side, nearest - side}) {
        if (value < 0 || value > d_most)
            continue;
        const float total = distance + d_weight[level] * (centre - value) * (centre - value);
        if (!(total < d_least) || d_budget-- <= 0)
            return;
        d_trial[level] = value;
        if (level) {
            descend(level - 1, total, left - value);
        } else if (left - value >= 0 && left - value <= d_most &&
                   !(d_barred && d_trial == *d_barred)) {
            d_least = total;
            std::copy_n(d_trial.begin(), d_size, d_best.begin());
            return;
        }
    }
}

} // namespace gr::eppm::link
