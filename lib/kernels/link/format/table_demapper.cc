// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/table_demapper.h"

#include <algorithm>

namespace gr::eppm::link
{

table_demapper::table_demapper(size_t bits, const floats& templates, const floats& blind)
    : d_bits(bits), d_length(templates.size() >> bits), d_width(whole_vectors(size_t{1} << bits)),
      d_matrix(d_length * d_width), d_bias(d_width), d_scores(d_width)
{
    const float blind_energy = dot(blind.data(), blind.data(), blind.size());
    for (size_t symbol = 0; symbol < size_t{1} << bits; ++symbol) {
        const float* row = &templates[symbol * d_length];
        const float along = blind.empty() ? 0 : dot(row, blind.data(), d_length) / blind_energy;
        for (size_t slot = 0; slot < d_length; ++slot) {
            const float value = row[slot] - (blind.empty() ? 0 : along * blind[slot]);
            d_matrix[slot * d_width + symbol] = value;
            d_bias[symbol] -= value * value / 2;
        }
    }
    // Far above what noise gives, but a spike cannot outweigh the rest of a packet.
    d_soft_limit = limited(-8 * *std::min_element(d_bias.begin(), d_bias.end()), 1e12f);
}

uint32_t table_demapper::read(const float* received, float* soft)
{
    float* scores = d_scores.data();
    affine(received, d_length, d_matrix.data(), d_bias.data(), d_width, scores);

    // Folding the halves together removes the highest bit from the index.
    uint32_t symbol = 0;
    for (size_t half = size_t{1} << (d_bits - 1); half; half /= 2) {
        float zero = scores[0], one = scores[half];
        for (size_t i = 0; i < half; ++i) {
            zero = std::max(zero, scores[i]);
            one = std::max(one, scores[half + i]);
            scores[i] = std::max(scores[i], scores[half + i]);
        }
        *soft++ = limited(one - zero, d_soft_limit);
        symbol = symbol << 1 | (one > zero);
    }
    return symbol;
}

} // namespace gr::eppm::link
