// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <algorithm>

namespace gr::eppm::link
{

//! The whole bits that a choice among `size` things carries.
constexpr size_t whole_bits(size_t size) { return size > 1 ? 1 + whole_bits(size / 2) : 0; }

//! Reads numbers from bytes, most significant bit first. Zeros follow the last byte.
class bit_reader
{
public:
    //! `data` must outlive the reader.
    explicit bit_reader(const bytes& data) : d_data(data) {}

    //! The next `bits` bits, up to 32.
    uint32_t take(size_t bits)
    {
        for (; d_held < bits; d_held += 8, ++d_next)
            d_window = d_window << 8 | (d_next < d_data.size() ? d_data[d_next] : 0);
        d_held -= bits;
        return static_cast<uint32_t>(d_window >> d_held & ((uint64_t{1} << bits) - 1));
    }

private:
    const bytes& d_data;
    size_t d_next = 0, d_held = 0;
    uint64_t d_window = 0;
};

//! Appends numbers to bytes, most significant bit first. Only whole bytes are appended.
class bit_writer
{
public:
    //! `data` must outlive the writer.
    explicit bit_writer(bytes& data) : d_data(data) {}

    //! Appends the lowest `bits` bits of `value`, up to 32.
    void put(uint32_t value, size_t bits)
    {
        d_window = d_window << bits | (value & ((uint64_t{1} << bits) - 1));
        for (d_held += bits; d_held >= 8; d_held -= 8)
            d_data.push_back(static_cast<uint8_t>(d_window >> (d_held - 8)));
    }

private:
    bytes& d_data;
    size_t d_held = 0;
    uint64_t d_window = 0;
};

//! `fields` as bytes. list(fields, visit) calls visit(field, bits, least value) for each in turn.
template <class Fields, class List>
bytes write_fields(Fields fields, List list)
{
    bytes packed;
    bit_writer out(packed);
    list(fields,
         [&](unsigned& field, unsigned bits, unsigned least) { out.put(field - least, bits); });
    return packed;
}

//! The inverse of write_fields().
template <class Fields, class List>
Fields read_fields(const bytes& packed, List list)
{
    Fields fields;
    bit_reader in(packed);
    list(fields,
         [&](unsigned& field, unsigned bits, unsigned least) { field = in.take(bits) + least; });
    return fields;
}

//! The `count` bits from `first` on as a number, of a string with one bit in each byte. Zeros
//! follow the string.
inline uint32_t label_at(const bytes& bit_string, size_t first, size_t count)
{
    uint32_t label = 0;
    for (size_t at = first; at < first + count; ++at)
        label = label << 1 | (at < bit_string.size() ? bit_string[at] : 0);
    return label;
}

} // namespace gr::eppm::link
