// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/radix.h"
#include "kernels/checks.h"
#include <algorithm>

namespace gr::eppm::kernels
{

namespace
{
constexpr uint64_t low_bits(int count) { return (uint64_t{1} << count) - 1; }
} // namespace

radix::radix(int size, int group)
    : d_size(check_range("the number of symbols", size, 2, INT32_MAX)),
      d_group(check_range("group", group, 1, limits::group)), d_number(group)
{
    multiply_add(0, 1);
    for (int i = 0; i < group; i++)
        multiply_add(size, 0);
    while (d_number.back() == 0)
        d_number.pop_back();
    d_bits = 32 * static_cast<int>(d_number.size()) - __builtin_clz(d_number.back()) - 1;
    multiply_add(0, 0);
}

void radix::multiply_add(uint32_t factor, uint32_t addend)
{
    uint64_t carry = addend;
    for (uint32_t& word : d_number) {
        carry += uint64_t{word} * factor;
        word = static_cast<uint32_t>(carry);
        carry >>= 32;
    }
}

uint32_t radix::divide(uint32_t divisor)
{
    uint64_t rest = 0;
    for (auto word = d_number.rbegin(); word != d_number.rend(); ++word) {
        rest = rest << 32 | *word;
        *word = static_cast<uint32_t>(rest / divisor);
        rest %= divisor;
    }
    return static_cast<uint32_t>(rest);
}

size_t symbol_splitter::take_queued(int32_t* symbols)
{
    size_t written = 0;
    while (d_queued > 0) {
        const int take = std::min(d_queued, d_bits - d_filled);
        d_queued -= take;
        multiply_add(1u << take, static_cast<uint32_t>(d_queue >> d_queued & low_bits(take)));
        d_filled += take;
        if (d_filled < d_bits)
            break;
        for (int i = d_group - 1; i >= 0; i--)
            symbols[written + i] = static_cast<int32_t>(divide(d_size));
        written += d_group;
        d_filled = 0;
    }
    return written;
}

size_t symbol_splitter::push(const uint8_t* bytes, size_t n, int32_t* symbols)
{
    size_t written = 0;
    for (size_t i = 0; i < n; i++) {
        d_queue = d_queue << 8 | bytes[i];
        d_queued += 8;
        if (d_group > 1) {
            written += take_queued(symbols + written);
            continue;
        }
        for (; d_queued >= d_bits; d_queued -= d_bits)
            symbols[written++] =
                static_cast<int32_t>(d_queue >> (d_queued - d_bits) & low_bits(d_bits));
    }
    return written;
}

size_t symbol_splitter::finish(int32_t* symbols)
{
    size_t written = take_queued(symbols);
    while (d_filled > 0) {
        d_queue = 0;
        d_queued = 1;
        written += take_queued(symbols + written);
    }
    return written;
}

void symbol_splitter::restart()
{
    multiply_add(0, 0);
    d_filled = d_queued = 0;
}

uint8_t* symbol_joiner::emit(uint32_t word, int bits, uint8_t* bytes)
{
    d_queue = d_queue << bits | (word & low_bits(bits));
    for (d_queued += bits; d_queued >= 8; d_queued -= 8)
        *bytes++ = static_cast<uint8_t>(d_queue >> (d_queued - 8));
    return bytes;
}

size_t symbol_joiner::push(const int32_t* symbols, size_t n, uint8_t* bytes)
{
    uint8_t* end = bytes;
    const int top_bits = d_bits % 32;
    for (size_t i = 0; i < n; i++) {
        multiply_add(d_digits == 0 ? 0 : d_size, symbols[i]);
        if (++d_digits < d_group)
            continue;
        d_digits = 0;
        d_unused += d_number.back() >> top_bits != 0;
        end = emit(d_number.back(), top_bits, end);
        for (size_t word = d_number.size() - 1; word-- > 0;)
            end = emit(d_number[word], 32, end);
    }
    return end - bytes;
}

size_t symbol_joiner::finish(uint8_t*)
{
    d_digits = d_queued = 0;
    return 0;
}

void symbol_joiner::restart()
{
    finish(nullptr);
    d_unused = 0;
}

} // namespace gr::eppm::kernels
