// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/alphabet.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <numeric>

namespace gr::eppm::link
{

void alphabet::modulate(const bytes& bit_string, size_t first, size_t count, floats& light) const
{
    for (size_t index = first; index < first + count; ++index) {
        uint32_t symbol = 0;
        for (size_t at = index * d_bits; at < (index + 1) * d_bits; ++at)
            symbol = symbol << 1 | (at < bit_string.size() ? bit_string[at] : 0);
        light.resize(light.size() + d_slots);
        write(symbol, &light[light.size() - d_slots]);
    }
}

table_alphabet::table_alphabet(size_t bits, floats table)
    : alphabet(bits, table.size() >> bits), d_table(std::move(table)),
      d_width(whole_vectors(size_t{1} << bits)), d_centred(slots() * d_width), d_bias(d_width),
      d_scores(d_width)
{
    for (size_t symbol = 0; symbol < size_t{1} << bits; ++symbol) {
        const float* row = &d_table[symbol * slots()];
        const float offset = mean(row, slots());
        for (size_t slot = 0; slot < slots(); ++slot) {
            const float centred = row[slot] - offset;
            d_centred[slot * d_width + symbol] = centred;
            d_bias[symbol] -= centred * centred / 2;
        }
    }
    // Far above what noise gives, but a spike cannot outweigh the rest of a packet.
    d_soft_limit = -8 * *std::min_element(d_bias.begin(), d_bias.end());
}

double table_alphabet::duty() const
{
    return std::accumulate(d_table.begin(), d_table.end(), 0.0) / d_table.size();
}

void table_alphabet::write(uint32_t symbol, float* light) const
{
    std::copy_n(&d_table[symbol * slots()], slots(), light);
}

void table_alphabet::read(const float* received, float* soft, float* light)
{
    float* scores = d_scores.data();
    affine(received, slots(), d_centred.data(), d_bias.data(), d_width, scores);

    // A bit's soft value compares the best symbol on each side. Folding the halves together
    // then removes that bit from the index.
    uint32_t symbol = 0;
    for (size_t half = size_t{1} << (bits() - 1); half; half /= 2) {
        float zero = scores[0], one = scores[half];
        for (size_t i = 0; i < half; ++i) {
            zero = std::max(zero, scores[i]);
            one = std::max(one, scores[half + i]);
            scores[i] = std::max(scores[i], scores[half + i]);
        }
        *soft++ = limited(one - zero, d_soft_limit);
        symbol = symbol << 1 | (one > zero);
    }
    write(symbol, light);
}

} // namespace gr::eppm::link
