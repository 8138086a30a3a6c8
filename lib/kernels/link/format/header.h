// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

#include <optional>
#include <tuple>

namespace gr::eppm::link
{

//! The modulation of a payload, as the header names it.
struct modulation {
    static constexpr unsigned max_codewords = 64, max_overlap = 256;
    enum kinds : unsigned { plain, type_i, type_ii, type_ii_idle };

    unsigned q = 0;
    unsigned k = 0;
    unsigned own_offsets = 0; //!< 1 if the code is not the standard one for q and k.
    unsigned permuted = 0;
    unsigned kind = plain;
    unsigned codewords = 1;
    unsigned overlap = 1;

    auto key() const { return std::tie(q, k, own_offsets, permuted, kind, codewords, overlap); }
};

struct header {
    unsigned length = 0;
    unsigned fec = 0;
    modulation mode;
    unsigned fill = 0;
    unsigned fill_lit = 0;
    unsigned weight = 15; //!< Lit slots in each word of the header itself.

    //! The compensation of a payload whose symbols are `symbol_slots` long.
    spacing layout(size_t symbol_slots) const
    {
        return {fill, fill_lit != 0, mode.overlap > 1 ? symbol_slots : 1};
    }
};

//! The header's 12 bytes, its CRC-16 included.
bytes pack_header(header fields);

//! Nothing if the CRC, the version or the range of a field is wrong.
std::optional<header> parse_header(const bytes& packed);

constexpr size_t payload_crc_bytes = 4;

//! Appends the CRC-32 that ties a payload to its header.
void seal_payload(const header& fields, bytes& payload);

//! Removes that CRC-32, and tells whether it was right.
bool unseal_payload(const header& fields, bytes& payload);

} // namespace gr::eppm::link
