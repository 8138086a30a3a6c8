// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/checks.h"
#include "kernels/schemes/correlator.h"
#include "kernels/simd/rows.h"
#include <algorithm>
#include <gnuradio/eppm/cyclic_code.h>
#include <numeric>

namespace gr::eppm
{

using kernels::refuse;

namespace
{

std::vector<int> checked_difference_set(int q, std::vector<int> offsets)
{
    kernels::check_range("the number of offsets", offsets.size(), 1, q - 1);
    for (int offset : offsets)
        kernels::check_range("an offset", offset, 0, q - 1);
    std::sort(offsets.begin(), offsets.end());
    const auto repeated = std::adjacent_find(offsets.begin(), offsets.end());
    if (repeated != offsets.end())
        refuse("offset ", *repeated, " is repeated");

    std::vector<int> occurs(q);
    for (int a : offsets)
        for (int b : offsets)
            occurs[a >= b ? a - b : a - b + q]++;
    for (int difference = 2; difference < q; difference++)
        if (occurs[difference] != occurs[1])
            refuse("the offsets are not a cyclic difference set modulo ", q,
                   ": difference 1 occurs ", occurs[1], " times but difference ", difference,
                   " occurs ", occurs[difference], " times");
    return offsets;
}

} // namespace

cyclic_code::cyclic_code(int q, std::vector<int> offsets)
    : d_q(kernels::check_range("Q", q, 2, limits::code_length)),
      d_offsets(checked_difference_set(q, std::move(offsets))),
      d_repeated(2 * q + kernels::row_padding),
      d_correlator(std::make_shared<kernels::correlator>(q, d_offsets))
{
    for (int offset : d_offsets)
        d_repeated[offset] = d_repeated[offset + q] = 1;
}

void cyclic_code::encode(const int32_t* symbols, size_t n, float* slots) const
{
    kernels::slide_rows(d_repeated.data() + d_q, d_q, symbols, n, slots);
}

void cyclic_code::decode(const float* slots, size_t n, int32_t* symbols, levels) const
{
    d_correlator->decide(slots, n, symbols);
}

void cyclic_code::inner_products(const float* slots, size_t n, float* products) const
{
    d_correlator->inner_products(slots, n, products);
}

void cyclic_code::correlate(const float* slots, size_t n, float* z) const
{
    inner_products(slots, n, z);
    const double gamma = static_cast<double>(lambda()) / (k() - lambda());
    for (size_t i = 0; i < n; i++, slots += d_q, z += d_q) {
        const double total = std::accumulate(slots, slots + d_q, 0.0);
        for (int j = 0; j < d_q; j++)
            z[j] = static_cast<float>(z[j] - gamma * (total - z[j]));
    }
}

} // namespace gr::eppm
