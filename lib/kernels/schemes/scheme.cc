// SPDX-License-Identifier: GPL-3.0-or-later
#include <algorithm>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

void scheme::correlate(const float* slots, size_t n, float* z) const
{
    std::copy_n(slots, n * length(), z);
}

size_t scheme::count_valid(const int32_t* symbols, size_t n) const
{
    const auto bad = [limit = static_cast<uint32_t>(size())](int32_t symbol) {
        return static_cast<uint32_t>(symbol) >= limit;
    };
    uint32_t any_bad = 0; // a loop with no exit vectorises
    for (size_t i = 0; i < n; i++)
        any_bad |= bad(symbols[i]);
    return any_bad ? std::find_if(symbols, symbols + n, bad) - symbols : n;
}

} // namespace gr::eppm
