// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/header.h"

namespace gr::eppm::link::v2
{

constexpr size_t header_bytes = 10;
//! A payload of up to this many bytes travels inside its header: a brief frame.
constexpr size_t brief_bytes = 4;
//! header::level for a lamp that is fully lit.
constexpr unsigned full_level = 1000;
//! The most that a header can say of n or v.
constexpr unsigned max_parameter = 256;

//! The header less its CRC. The CRC of a payload covers these bytes too.
bytes pack_fields(const header& fields);
//! The whole header.
bytes pack_header(const header& fields);
//! Nothing if the CRC or the range of a field is wrong.
std::optional<header> parse_header(const bytes& packed);

} // namespace gr::eppm::link::v2
