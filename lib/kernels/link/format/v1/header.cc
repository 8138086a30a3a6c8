// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/v1/header.h"

#include "kernels/link/format/bit_fields.h"
#include "kernels/link/format/checksum.h"

namespace gr::eppm::link::v1
{

namespace
{

//! Calls visit(field, bits, least value) for the fields in the order of transmission.
const auto for_each_field = [](header& fields, auto visit) {
    unsigned version = 1, fec = static_cast<unsigned>(fields.fec);
    visit(version, 4, 0);
    visit(fields.length, 13, 0);
    visit(fec, 2, 0);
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
    fields.fec = static_cast<fec_kind>(fec);
};

bool in_range(const header& fields)
{
    const modulation& mode = fields.mode;
    return fields.fec <= fec_kind::convolutional && mode.k >= 1 && mode.k < mode.q &&
           fields.weight >= 1 && fields.weight < word_slots &&
           (mode.kind != modulation::plain || mode.codewords == 1);
}

} // namespace

bytes pack_fields(const header& fields) { return write_fields(fields, for_each_field); }

bytes pack_header(const header& fields)
{
    bytes packed = pack_fields(fields);
    append_crc16(packed);
    return packed;
}

std::optional<header> parse_header(const bytes& packed)
{
    const header fields = read_fields<header>(packed, for_each_field);
    // Packing again checks the length, the version and the CRC at once.
    if (pack_header(fields) != packed || !in_range(fields))
        return std::nullopt;
    return fields;
}

} // namespace gr::eppm::link::v1
