// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/train/pulse_model.h"

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{

double pulse_model::snr() const
{
    double noise = 0;
    for (const double weight : weights)
        noise += 1 / (weight * weight * points);
    return signal / noise;
}

void pulse_model::remember(const float* residual, uint32_t symbol, uint32_t previous)
{
    d_residuals.insert(d_residuals.end(), residual, residual + points);
    d_symbols.push_back(symbol);
    d_previous.push_back(previous);
}

void pulse_model::refine()
{
    const size_t count = d_symbols.size();
    remove_dc(d_residuals.data(), count, weights);
    std::vector<double> fitted(points);
    for (size_t point = 0; point < points; ++point) {
        fitted[point] = absorb(d_symbols, point, 0);
        if (points + point < span)
            fitted[point] += absorb(d_previous, point, 1);
    }

    // Each number that was fitted makes these residuals smaller, and later ones larger.
    floats variances = mean_squares(d_residuals.data(), count, points);
    for (size_t point = 0; point < points; ++point)
        variances[point] *= (count + fitted[point]) / std::max(count - fitted[point], count / 4.0);
    weights = noise_weights(std::move(variances), signal);
}

// A one-way analysis of variance parts the residual at one point into the variance B between
// symbols and the noise W. A symbol's mean over n blocks then counts for n B / (n B + W), as in
// James and Stein's estimator: wholly where the model is off, and not at all where it is right.
// Returns the sum of those.
double pulse_model::absorb(const std::vector<uint32_t>& symbols, size_t point, size_t lag)
{
    const size_t count = symbols.size(), size = deviations.size() / span;
    std::vector<double> sums(size), seen(size);
    double total = 0;
    for (size_t block = 0; block < count; ++block) {
        const double value = d_residuals[block * points + point];
        sums[symbols[block]] += value;
        ++seen[symbols[block]];
        total += value * value;
    }
    double between = 0, groups = 0;
    for (size_t symbol = 0; symbol < size; ++symbol)
        if (seen[symbol]) {
            between += sums[symbol] * sums[symbol] / seen[symbol];
            ++groups;
        }
    const double noise = (total - between) / (count - groups);
    const double spread = (between - groups * noise) / count;
    if (count < 2 * groups || !(spread > 0))
        return 0;

    double fitted = 0;
    for (size_t symbol = 0; symbol < size; ++symbol) {
        const double share =
            seen[symbol] ? spread / (seen[symbol] * spread + std::max(noise, 0.0)) : 0;
        fitted += share * seen[symbol];
        sums[symbol] *= share;
        deviations[symbol * span + lag * points + point] += static_cast<float>(sums[symbol]);
    }
    for (size_t block = 0; block < count; ++block)
        d_residuals[block * points + point] -= static_cast<float>(sums[symbols[block]]);
    return fitted;
}

void remove_dc(float* blocks, size_t count, const floats& weights)
{
    const size_t points = weights.size();
    const float greatest = *std::max_element(weights.begin(), weights.end());
    floats shares(points);
    for (size_t i = 0; i < points; ++i)
        shares[i] = (weights[i] / greatest) * (weights[i] / greatest);
    const float total = points * link::mean(shares.data(), points);
    for (float* block = blocks; block < blocks + count * points; block += points) {
        const float offset = dot(block, shares.data(), points) / total;
        for (size_t i = 0; i < points; ++i)
            block[i] -= offset;
    }
}

floats mean_squares(const float* blocks, size_t count, size_t points)
{
    floats squares(points);
    for (const float* block = blocks; block < blocks + count * points; block += points)
        for (size_t i = 0; i < points; ++i)
            squares[i] += block[i] * block[i] / count;
    return squares;
}

floats noise_weights(floats variances, double signal)
{
    // Dark points have little photon noise, but the model is no better there than elsewhere: it is
    // trusted to a twentieth of the greatest deviation, and to 70 dB below the light.
    const float floor = std::max({0.0025f * *std::max_element(variances.begin(), variances.end()),
                                  static_cast<float>(1e-7 * signal), 1e-36f});
    for (auto& each : variances)
        each = 1 / std::sqrt(std::max(each, floor));
    return variances;
}

} // namespace gr::eppm::link
