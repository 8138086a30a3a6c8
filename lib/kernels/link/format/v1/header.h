// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/header.h"

namespace gr::eppm::link::v1
{

constexpr size_t header_bytes = 12;
constexpr size_t word_bits = 4, word_slots = 31, header_words = 51;

//! The header's first 10 bytes, which the payload's CRC covers too.
bytes pack_fields(const header& fields);
//! Those and their CRC-16.
bytes pack_header(const header& fields);
//! Nothing if the CRC, the version or the range of a field is wrong.
std::optional<header> parse_header(const bytes& packed);

} // namespace gr::eppm::link::v1
