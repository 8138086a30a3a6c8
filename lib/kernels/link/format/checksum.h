// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

constexpr size_t crc16_bytes = 2, crc32_bytes = 4;

//! Appends the CRC-16 of `data`: polynomial 0x1021, start 0xFFFF, not reflected or inverted.
void append_crc16(bytes& data);

//! Appends zlib's CRC-32 of `context` followed by `data`. With a header's fields as the context,
//! a payload is valid under that header alone.
void append_crc32(const bytes& context, bytes& data);
//! Removes that CRC-32, and tells whether it was right.
bool remove_crc32(const bytes& context, bytes& data);

} // namespace gr::eppm::link
