// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/v2/lattice.h"

#include "kernels/checks.h"
#include "kernels/link/format/bit_fields.h"

namespace gr::eppm::link::v2
{

namespace
{

constexpr uint64_t too_many = uint64_t{1} << 31;

//! C(top, choose), or `too_many` if it is more.
uint32_t binomial(size_t top, size_t choose)
{
    if (choose > top)
        return 0;
    uint64_t value = 1;
    for (size_t i = 1; i <= std::min(choose, top - choose) && value < too_many; ++i)
        value = value * (top + 1 - i) / i;
    return static_cast<uint32_t>(std::min(value, too_many));
}

} // namespace

bool lattice::can_partition(const modulation& mode)
{
    return mode.kind == modulation::type_ii && mode.codewords > mode.q;
}

lattice::lattice(const modulation& mode, const floats& codewords, bool partitioned)
    : d_q(mode.q), d_width(whole_vectors(d_q)), d_n(mode.codewords),
      d_distinct(mode.kind == modulation::type_i), d_generator(d_q * d_width), d_zeros(d_width),
      d_copies(d_q), d_light(d_width)
{
    const size_t n = d_n;
    uint32_t size = d_distinct ? binomial(d_q, n) : binomial(n + d_q - 1, n);
    if (size < 2 || size == too_many)
        kernels::refuse("no multilevel scheme has Q = ", d_q, " and n = ", n);
    if (partitioned) {
        d_coded_bits = d_q - 1;
        size = binomial((n - d_coded_bits) / 2 + d_q - 1, d_q - 1);
    }
    d_free_bits = whole_bits(size);

    // Type I is numbered by the places c_i of its codewords, as the sum of C(c_i, i). Type II is
    // numbered by its running sums s_i, as the sum of C(s_i + i - 1, i), which takes Q steps and
    // not n.
    d_values = d_distinct ? d_q : n + 1;
    for (size_t i = 1; i <= (d_distinct ? n : d_q - 1); ++i)
        for (size_t value = 0; value < d_values; ++value)
            d_weights.push_back(binomial(d_distinct ? value : value + i - 1, i));

    const float peak = mode.brightest_slot();
    for (size_t j = 0; j < d_q; ++j)
        for (size_t slot = 0; slot < d_q; ++slot)
            d_generator[j * d_width + slot] = codewords[j * d_q + slot] / peak;
}

void lattice::map(uint32_t coded, uint32_t free, int* copies) const
{
    std::fill_n(copies, d_q, 0);
    size_t value = d_values - 1;
    for (size_t place = d_weights.size() / d_values; place--;) {
        while (weight(place, value) > free)
            --value;
        free -= weight(place, value);
        if (d_distinct)
            copies[value] = 1;
        else
            copies[place] = static_cast<int>(value);
    }
    if (d_distinct)
        return;

    int used = 0;
    for (size_t j = d_q - 1; j--;) {
        copies[j] -= j ? copies[j - 1] : 0;
        if (d_coded_bits)
            copies[j] = 2 * copies[j] + (coded >> (d_coded_bits - 1 - j) & 1);
        used += copies[j];
    }
    copies[d_q - 1] = d_n - used;
}

uint32_t lattice::free_label(const int* copies) const
{
    uint32_t label = 0;
    if (d_distinct) {
        for (size_t j = 0, place = 0; j < d_q; ++j)
            if (copies[j])
                label += weight(place++, j);
        return label;
    }
    for (size_t j = 0, sum = 0; j + 1 < d_q; ++j) {
        sum += d_coded_bits ? copies[j] / 2 : copies[j];
        label += weight(j, sum);
    }
    return label;
}

void lattice::write(const int* copies, float* light)
{
    std::copy_n(copies, d_q, d_copies.begin());
    affine(d_copies.data(), d_q, d_generator.data(), d_zeros.data(), d_width, d_light.data());
    std::copy_n(d_light.begin(), d_q, light);
}

} // namespace gr::eppm::link::v2
