// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/header.h"

#include <boost/crc.hpp>

namespace gr::eppm::link
{
namespace
{

constexpr size_t field_bytes = header_bytes - 2;

//! Calls visit(field, bits, least value) for the fields in the order of transmission.
template <class Visit>
void for_each_field(unsigned& version, header& fields, Visit visit)
{
    visit(version, 4, 0);
    visit(fields.length, 13, 0);
    visit(fields.fec, 2, 0);
    visit(fields.mode.q, 11, 0);
    visit(fields.mode.k, 11, 0);
    visit(fields.mode.own_offsets, 1, 0);
    visit(fields.mode.permuted, 1, 0);
    visit(fields.mode.kind, 2, 0);
    visit(fields.mode.codewords, 6, 1);
    visit(fields.mode.overlap, 8, 1);
    visit(fields.fill, 15, 0);
    visit(fields.fill_lit, 1, 0);
    visit(fields.weight, 5, 0);
}

void append_big_endian(uint32_t value, size_t count, bytes& out)
{
    while (count--)
        out.push_back(static_cast<uint8_t>(value >> (8 * count)));
}

bool in_range(const header& fields)
{
    const modulation& mode = fields.mode;
    return fields.fec <= 1 && mode.k >= 1 && mode.k < mode.q && fields.weight >= 1 &&
           fields.weight < header_word_slots &&
           (mode.kind != modulation::plain || mode.codewords == 1);
}

} // namespace

bytes pack_header(header fields)
{
    bytes packed(field_bytes);
    unsigned version = format_version;
    size_t at = 0;
    for_each_field(version, fields, [&](unsigned field, unsigned bits, unsigned least) {
        for (; bits--; ++at)
            packed[at / 8] |= (((field - least) >> bits) & 1) << (7 - at % 8);
    });
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(packed.data(), packed.size());
    append_big_endian(crc.checksum(), header_bytes - field_bytes, packed);
    return packed;
}

std::optional<header> parse_header(const bytes& packed)
{
    if (packed.size() != header_bytes)
        return std::nullopt;
    header fields;
    unsigned version = 0;
    size_t at = 0;
    for_each_field(version, fields, [&](unsigned& field, unsigned bits, unsigned least) {
        for (field = 0; bits--; ++at)
            field = field << 1 | ((packed[at / 8] >> (7 - at % 8)) & 1);
        field += least;
    });
    // Packing again checks the version and the CRC at once.
    if (pack_header(fields) != packed || !in_range(fields))
        return std::nullopt;
    return fields;
}

void seal_payload(const header& fields, bytes& payload)
{
    boost::crc_32_type crc;
    crc.process_bytes(pack_header(fields).data(), field_bytes);
    crc.process_bytes(payload.data(), payload.size());
    append_big_endian(crc.checksum(), payload_crc_bytes, payload);
}

bool unseal_payload(const header& fields, bytes& payload)
{
    if (payload.size() < payload_crc_bytes)
        return false;
    const size_t length = payload.size() - payload_crc_bytes;
    const bytes received = payload;
    payload.resize(length);
    seal_payload(fields, payload);
    const bool intact = payload == received;
    payload.resize(length);
    return intact;
}

} // namespace gr::eppm::link
