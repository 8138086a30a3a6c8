// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/carrier/iq_errors.h"

#include <algorithm>

namespace gr::eppm::link::carrier
{
namespace
{

constexpr double memory_blocks = 64;
constexpr size_t cells = 64, lanes = 8; // A block's Hann window has one weight for each cell.

// No radio's |E[z²]| / P is above this (2 dB and 10 degrees give 0.28). A carrier at 0 Hz is.
constexpr double worst_imbalance = 0.3;

} // namespace

void iq_errors::learn(const std::complex<float>* samples, size_t count)
{
    const size_t width = 2 * count / cells / lanes * lanes; // Floats in a cell.
    if (width == 0)
        return;
    std::complex<double> mean, square;
    double power = 0;
    for (size_t cell = 0; cell < cells; ++cell) {
        const float* x = reinterpret_cast<const float*>(samples) + cell * width;
        float sums[lanes] = {}, squares[lanes] = {}, products[lanes] = {};
        for (const float* end = x + width; x < end; x += lanes)
            for (size_t l = 0; l < lanes; ++l) {
                sums[l] += x[l];
                squares[l] += x[l] * x[l];
                products[l] += x[l] * x[l ^ 1];
            }
        const double weight = (1 - std::cos(2 * M_PI * (cell + 0.5) / cells)) / (cells * width / 2);
        for (size_t l = 0; l < lanes; l += 2) {
            mean += weight * std::complex<double>(sums[l], sums[l + 1]);
            square += weight * std::complex<double>(squares[l] - squares[l + 1], 2 * products[l]);
            power += weight * (squares[l] + squares[l + 1]);
        }
    }
    d_blocks = std::min(d_blocks + 1, memory_blocks);
    d_dc += (mean - d_dc) / d_blocks;
    square += d_dc * (d_dc - 2.0 * mean);
    power += std::norm(mean - d_dc) - std::norm(mean);
    if (std::abs(square) < worst_imbalance * power) {
        d_square += (square - d_square) / memory_blocks;
        d_power += (power - d_power) / memory_blocks;
    }
}

std::complex<float> iq_errors::image() const
{
    if (!(d_power > 0))
        return 0;
    const auto ratio = d_square / d_power;
    return std::complex<float>(ratio / (1 + std::sqrt(1 - std::norm(ratio))));
}

} // namespace gr::eppm::link::carrier
