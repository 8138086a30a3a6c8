// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/header_modem.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::eppm::link
{
namespace
{

//! The weight whose best words correlate best. Each weight's words are those of the weight
//! below with one more slot lit, so one pass serves them all.
unsigned likeliest_weight(const float* received)
{
    // Arrays run across the words, which the compiler turns into vectors.
    using across = std::array<float, header_words>;
    std::array<across, header_word_slots> slots;
    for (size_t word = 0; word < header_words; ++word) {
        const float* first = received + word * header_word_slots;
        const float offset = mean(first, header_word_slots);
        for (size_t slot = 0; slot < header_word_slots; ++slot)
            slots[slot][word] = first[slot] - offset;
    }
    std::array<across, size_t{1} << header_word_bits> sums{};
    unsigned likeliest = 1;
    float highest = 0;
    for (unsigned weight = 1; weight < header_word_slots; ++weight) {
        across best{};
        for (size_t value = 0; value < sums.size(); ++value) {
            const across& lit = slots[(header_word_slot(weight - 1) + value) % header_word_slots];
            for (size_t word = 0; word < header_words; ++word) {
                sums[value][word] += lit[word];
                best[word] = std::max(best[word], sums[value][word]);
            }
        }
        const float score = mean(best.data(), header_words) /
                            std::sqrt(static_cast<float>(weight * (header_word_slots - weight)));
        if (score > highest) {
            highest = score;
            likeliest = weight;
        }
    }
    return likeliest;
}

} // namespace

header_modem::header_modem()
{
    for (unsigned weight = 1; weight < header_word_slots; ++weight)
        d_words.emplace_back(header_word_bits, header_word_table(weight));
}

floats header_modem::write(const header& fields)
{
    floats light = preamble();
    d_words.at(fields.weight - 1)
        .modulate(d_coder.encode(pack_header(fields), true), 0, header_words, light);
    return light;
}

std::optional<header> header_modem::read(const float* received)
{
    table_alphabet& words = d_words[likeliest_weight(received) - 1];
    std::array<float, header_words * header_word_bits> soft;
    std::array<float, header_word_slots> light;
    for (size_t word = 0; word < header_words; ++word)
        words.read(received + word * header_word_slots, &soft[word * header_word_bits],
                   light.data());
    return parse_header(d_coder.decode(soft.data(), header_bytes, true));
}

} // namespace gr::eppm::link
