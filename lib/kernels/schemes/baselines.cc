// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/checks.h"
#include <algorithm>
#include <gnuradio/eppm/baselines.h>

namespace gr::eppm
{

// Where the count is not a power of two, Gray words past the last symbol are passed over.
pam::pam(int levels) : d_light(kernels::check_range("levels", levels, 2, limits::codewords))
{
    for (int i = 0; static_cast<int>(d_symbol.size()) < levels; i++) {
        const int gray = i ^ (i >> 1);
        if (gray >= levels)
            continue;
        d_light[gray] = static_cast<float>(d_symbol.size()) / static_cast<float>(levels - 1);
        d_symbol.push_back(gray);
    }
}

void pam::encode(const int32_t* symbols, size_t n, float* slots) const
{
    for (size_t i = 0; i < n; i++)
        slots[i] = d_light[symbols[i]];
}

void pam::decode(const float* slots, size_t n, int32_t* symbols, levels at) const
{
    const int top = size() - 1;
    for (size_t i = 0; i < n; i++) {
        const double level = (slots[i] - at.background) * top / at.signal;
        const int below = level > 0 ? static_cast<int>(std::min<double>(level, top - 1)) : 0;
        const double past = level - below;
        symbols[i] = past == 0.5 ? std::min(d_symbol[below], d_symbol[below + 1])
                                 : d_symbol[below + (past > 0.5)];
    }
}

vppm::vppm(int width, int length)
    : d_width(width), d_length(kernels::check_range("length", length, 2, limits::code_length))
{
    kernels::check_range("width", width, 1, length - 1);
}

void vppm::encode(const int32_t* symbols, size_t n, float* slots) const
{
    std::fill_n(slots, n * d_length, 0.0f);
    for (size_t i = 0; i < n; i++, slots += d_length)
        std::fill_n(slots + symbols[i] * (d_length - d_width), d_width, 1.0f);
}

void vppm::decode(const float* slots, size_t n, int32_t* symbols, levels) const
{
    const int differing = std::min(d_width, d_length - d_width);
    for (size_t i = 0; i < n; i++, slots += d_length) {
        double lead = 0;
        for (int j = 0; j < differing; j++)
            lead += static_cast<double>(slots[d_length - 1 - j]) - slots[j];
        symbols[i] = lead > 0;
    }
}

} // namespace gr::eppm
