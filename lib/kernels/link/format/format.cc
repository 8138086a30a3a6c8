// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/format.h"

#include "kernels/checks.h"

#include <array>

namespace gr::eppm::link
{

double checked_samples_per_slot(double ratio)
{
    if (!(ratio >= 2 && ratio <= 10000))
        kernels::refuse("samples_per_slot must be from 2 to 10000, not ", ratio);
    return ratio;
}

const floats& preamble()
{
    // Of all rotations of the squares modulo 191, this one has the lowest sidelobes.
    constexpr size_t rotation = 45;
    static const floats slots = [] {
        floats lit(preamble_slots);
        for (size_t i = 1; i < preamble_slots; ++i)
            lit[(i * i + rotation) % preamble_slots] = 1;
        return lit;
    }();
    return slots;
}

size_t header_word_slot(size_t rank)
{
    // Every prefix is close to a difference set, so the words are far apart at every weight.
    static constexpr std::array<uint8_t, header_word_slots> order{
        0,  8,  17, 13, 1,  11, 18, 5, 2,  29, 19, 9,  14, 24, 15, 21,
        22, 20, 3,  28, 23, 16, 25, 7, 10, 4,  27, 30, 6,  26, 12};
    return order[rank];
}

floats header_word_table(unsigned weight)
{
    constexpr size_t values = size_t{1} << header_word_bits;
    floats table(values * header_word_slots);
    for (size_t value = 0; value < values; ++value)
        for (size_t rank = 0; rank < weight; ++rank)
            table[value * header_word_slots +
                  (header_word_slot(rank) + value) % header_word_slots] = 1;
    return table;
}

void spacing::spread(const floats& data, size_t first, floats& out) const
{
    if (fill == 0) {
        out = data;
        return;
    }
    const size_t start = position(first);
    out.assign(position(first + data.size()) - start, lit ? 1.0f : 0.0f);
    for (size_t i = 0; i < data.size(); ++i)
        out[position(first + i) - start] = data[i];
}

void spacing::gather(const float* spread_slots, size_t first, floats& data) const
{
    if (fill == 0) {
        data.assign(spread_slots, spread_slots + data.size());
        return;
    }
    const size_t start = position(first);
    for (size_t i = 0; i < data.size(); ++i)
        data[i] = spread_slots[position(first + i) - start];
}

} // namespace gr::eppm::link
