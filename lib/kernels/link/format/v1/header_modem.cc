// SPDX-License-Identifier: GPL-3.0-or-later
// The opening of air format 1. The header's words are as dim or as bright as the lamp, so the
// reader first finds their weight.
#include "kernels/link/format/constellation.h"
#include "kernels/link/format/fec/whitening.h"
#include "kernels/link/format/v1/header.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::eppm::link
{
namespace
{

using namespace v1;

floats preamble()
{
    // Of all rotations of the squares modulo 191, this one has the lowest sidelobes.
    constexpr size_t slots = 191, rotation = 45;
    floats lit(slots);
    for (size_t i = 1; i < slots; ++i)
        lit[(i * i + rotation) % slots] = 1;
    return lit;
}

//! The slot that is the `rank`-th to be lit in the header word of value 0.
size_t word_slot(size_t rank)
{
    // Every prefix is close to a difference set, so the words are far apart at every weight.
    static constexpr std::array<uint8_t, word_slots> order{
        0,  8,  17, 13, 1,  11, 18, 5, 2,  29, 19, 9,  14, 24, 15, 21,
        22, 20, 3,  28, 23, 16, 25, 7, 10, 4,  27, 30, 6,  26, 12};
    return order[rank];
}

//! The 16 header words that have `weight` lit slots, one after another.
floats word_table(unsigned weight)
{
    constexpr size_t values = size_t{1} << word_bits;
    floats table(values * word_slots);
    for (size_t value = 0; value < values; ++value)
        for (size_t rank = 0; rank < weight; ++rank)
            table[value * word_slots + (word_slot(rank) + value) % word_slots] = 1;
    return table;
}

//! The weight whose best words correlate best. Each weight's words are those of the weight
//! below with one more slot lit, so one pass serves them all.
unsigned likeliest_weight(const float* received)
{
    // Arrays run across the words, which the compiler turns into vectors.
    using across = std::array<float, header_words>;
    std::array<across, word_slots> slots;
    for (size_t word = 0; word < header_words; ++word) {
        const float* first = received + word * word_slots;
        const float offset = mean(first, word_slots);
        for (size_t slot = 0; slot < word_slots; ++slot)
            slots[slot][word] = first[slot] - offset;
    }
    std::array<across, size_t{1} << word_bits> sums{};
    unsigned likeliest = 1;
    float highest = 0;
    for (unsigned weight = 1; weight < word_slots; ++weight) {
        across best{};
        for (size_t value = 0; value < sums.size(); ++value) {
            const across& lit = slots[(word_slot(weight - 1) + value) % word_slots];
            for (size_t word = 0; word < header_words; ++word) {
                sums[value][word] += lit[word];
                best[word] = std::max(best[word], sums[value][word]);
            }
        }
        const float score = mean(best.data(), header_words) /
                            std::sqrt(static_cast<float>(weight * (word_slots - weight)));
        if (score > highest) {
            highest = score;
            likeliest = weight;
        }
    }
    return likeliest;
}

class modem final : public header_modem
{
public:
    modem()
    {
        for (unsigned weight = 1; weight < word_slots; ++weight)
            d_words.emplace_back(word_bits, word_table(weight));
    }

    floats write(const header& fields) override
    {
        floats light = air_format_1().preamble;
        d_words.at(fields.weight - 1)
            .modulate(d_code->encode(whitened(pack_header(fields))), 0, header_words, light);
        return light;
    }

    std::optional<header> read(const float* chips) override
    {
        table_constellation& words = d_words[likeliest_weight(chips) - 1];
        std::array<float, header_words * word_bits> soft;
        std::array<float, word_slots> light;
        for (size_t word = 0; word < header_words; ++word)
            words.read(chips + word * word_slots, &soft[word * word_bits], light.data());
        return parse_header(whitened(d_code->decode(soft.data(), header_bytes)));
    }

private:
    std::unique_ptr<fec_code> d_code = make_convolutional_code(header_bytes);
    std::vector<table_constellation> d_words; // By weight, from 1.
};

std::unique_ptr<header_modem> make_modem() { return std::make_unique<modem>(); }

} // namespace

const air_format& air_format_1()
{
    static const air_format format{1, preamble(), header_words * word_slots, 1, make_modem};
    return format;
}

} // namespace gr::eppm::link
