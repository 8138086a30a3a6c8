// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/error_tally.h"
#include "kernels/checks.h"

namespace gr::eppm::kernels
{

error_tally::error_tally(int size, int group, int window)
    : radix(size, group), d_window(check_range("window", window, 0, limits::error_window)),
      d_sent(d_number.size())
{
}

void error_tally::compare_group(outcome& last)
{
    const int top_bits = d_bits % 32;
    if (d_sent.back() >> top_bits != 0)
        return;
    d_number.back() &= (1u << top_bits) - 1;
    last.bits = static_cast<uint16_t>(d_bits);
    for (size_t word = 0; word < d_sent.size(); word++)
        last.bit_errors += static_cast<uint16_t>(__builtin_popcount(d_sent[word] ^ d_number[word]));
}

void error_tally::add(int32_t sent, int32_t received)
{
    const uint32_t factor = d_digits == 0 ? 0 : d_size;
    d_number.swap(d_sent);
    multiply_add(factor, sent);
    d_number.swap(d_sent);
    multiply_add(factor, received);
    outcome next{sent != received};
    if (++d_digits == d_group) {
        d_digits = 0;
        compare_group(next);
    }

    const auto count = [](error_counts& counts, outcome each, int64_t times) {
        counts.symbols += times;
        counts.symbol_errors += times * each.wrong;
        counts.bits += times * each.bits;
        counts.bit_errors += times * each.bit_errors;
    };
    count(d_total, next, 1);
    if (d_window == 0)
        return;
    count(d_recent, next, 1);
    if (d_outcomes.size() < d_window)
        return d_outcomes.push_back(next);
    count(d_recent, d_outcomes[d_oldest], -1);
    d_outcomes[d_oldest] = next;
    d_oldest = (d_oldest + 1) % d_window;
}

void error_tally::clear()
{
    d_total = d_recent = {};
    d_outcomes.clear();
    d_oldest = 0;
}

void error_tally::restart()
{
    clear();
    d_digits = 0;
}

} // namespace gr::eppm::kernels
