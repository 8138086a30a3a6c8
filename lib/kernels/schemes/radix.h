// SPDX-License-Identifier: GPL-3.0-or-later
// Bits to symbols and back. A group of symbols carries floor(group * log2 size) bits: the bits,
// most significant first, are a number whose digits in base `size` are the symbols.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::eppm::kernels
{

//! A group's number, of any length, and the bits on their way to or from it.
class radix
{
public:
    //! For groups of `group` symbols, each from 0 to `size` - 1.
    radix(int size, int group);

    //! Symbols in a group.
    int group() const { return d_group; }
    //! Bits that a group carries.
    int bits() const { return d_bits; }

protected:
    //! d_number = d_number * factor + addend
    void multiply_add(uint32_t factor, uint32_t addend);
    //! Divides d_number, and returns the remainder.
    uint32_t divide(uint32_t divisor);

    int d_size;
    int d_group;
    int d_bits = 0;
    std::vector<uint32_t> d_number; // least significant word first
    uint64_t d_queue = 0;           // its low d_queued bits wait to go out
    int d_queued = 0;
};

//! A stream of bytes to a stream of symbols.
class symbol_splitter : public radix
{
public:
    using radix::radix;

    //! The most symbols that push() writes for n bytes, or that finish() writes if n is 0.
    size_t max_output(size_t n) const { return (8 * n / d_bits + 2) * d_group; }
    //! Takes n `bytes`, and returns how many `symbols` it wrote.
    size_t push(const uint8_t* bytes, size_t n, int32_t* symbols);
    //! Pads the last group with zeros, and starts a new stream.
    size_t finish(int32_t* symbols);
    //! Forgets the stream so far.
    void restart();

private:
    size_t take_queued(int32_t* symbols);

    int d_filled = 0; // bits of the group that are in d_number
};

//! A stream of valid symbols to a stream of bytes.
class symbol_joiner : public radix
{
public:
    using radix::radix;

    //! The most bytes that push() writes for n symbols.
    size_t max_output(size_t n) const { return (n / d_group + 1) * d_bits / 8 + 1; }
    //! Takes n `symbols`, and returns how many `bytes` it wrote.
    size_t push(const int32_t* symbols, size_t n, uint8_t* bytes);
    //! Drops a part group or byte, and starts a new stream.
    size_t finish(uint8_t* bytes);
    //! Forgets the stream so far, and its unused groups.
    void restart();
    //! Groups whose number was too large to have been sent. Their low bits are delivered.
    uint64_t unused_groups() const { return d_unused; }

private:
    uint8_t* emit(uint32_t word, int bits, uint8_t* bytes);

    int d_digits = 0; // symbols of the group that are in d_number
    uint64_t d_unused = 0;
};

} // namespace gr::eppm::kernels
