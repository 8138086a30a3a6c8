// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/fec/whitening.h"

#include "kernels/link/format/checksum.h"
#include <gnuradio/eppm/limits.h>

namespace gr::eppm::link
{

const bytes& whitening_sequence()
{
    static const bytes sequence = [] {
        bytes made(limits::payload + crc32_bytes);
        unsigned state = 0x4A80;
        for (auto& byte : made) {
            for (int bit = 0; bit < 8; ++bit)
                state = (state << 1 | (((state >> 14) ^ (state >> 13)) & 1)) & 0x7FFF;
            byte = static_cast<uint8_t>(state);
        }
        return made;
    }();
    return sequence;
}

bytes whitened(bytes data)
{
    const bytes& sequence = whitening_sequence();
    for (size_t i = 0; i < data.size(); ++i)
        data[i] ^= sequence.at(i);
    return data;
}

} // namespace gr::eppm::link
