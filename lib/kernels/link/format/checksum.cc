// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/checksum.h"

#include <boost/crc.hpp>

namespace gr::eppm::link
{

namespace
{

void append_big_endian(uint32_t value, size_t count, bytes& out)
{
    while (count--)
        out.push_back(static_cast<uint8_t>(value >> (8 * count)));
}

} // namespace

void append_crc16(bytes& data)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(data.data(), data.size());
    append_big_endian(crc.checksum(), crc16_bytes, data);
}

void append_crc32(const bytes& context, bytes& data)
{
    boost::crc_32_type crc;
    crc.process_bytes(context.data(), context.size());
    crc.process_bytes(data.data(), data.size());
    append_big_endian(crc.checksum(), crc32_bytes, data);
}

bool remove_crc32(const bytes& context, bytes& data)
{
    if (data.size() < crc32_bytes)
        return false;
    const size_t length = data.size() - crc32_bytes;
    const bytes received = data;
    data.resize(length);
    append_crc32(context, data);
    const bool intact = data == received;
    data.resize(length);
    return intact;
}

} // namespace gr::eppm::link
