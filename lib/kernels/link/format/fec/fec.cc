// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/fec/fec.h"

#include "kernels/link/format/checksum.h"
#include <algorithm>
#include <gnuradio/eppm/limits.h>

namespace gr::eppm::link
{

namespace
{

class no_code final : public fec_code
{
public:
    size_t coded_bits(size_t count) const override { return 8 * count; }
    bytes encode(const bytes& data) override { return unpack_bits(data); }

    bytes decode(const float* soft, size_t count) override
    {
        bytes bits(8 * count);
        std::transform(soft, soft + bits.size(), bits.begin(), [](float x) { return x > 0; });
        return pack_bits(bits.data(), count);
    }
};

std::unique_ptr<fec_code> make_code(fec_kind kind)
{
    if (kind == fec_kind::none)
        return std::make_unique<no_code>();
    if (kind == fec_kind::convolutional)
        return make_convolutional_code(limits::payload + crc32_bytes);
    return make_ldpc_code(kind);
}

} // namespace

fec_code& fec_codes::operator[](fec_kind kind)
{
    auto& code = d_codes.at(static_cast<size_t>(kind));
    if (!code)
        code = make_code(kind);
    return *code;
}

bytes unpack_bits(const bytes& data)
{
    bytes bits(8 * data.size());
    for (size_t i = 0; i < bits.size(); ++i)
        bits[i] = (data[i / 8] >> (7 - i % 8)) & 1;
    return bits;
}

bytes pack_bits(const uint8_t* bits, size_t count)
{
    bytes data(count);
    for (size_t i = 0; i < count; ++i) {
        unsigned byte = 0;
        for (size_t bit = 0; bit < 8; ++bit)
            byte = byte << 1 | bits[8 * i + bit];
        data[i] = static_cast<uint8_t>(byte);
    }
    return data;
}

} // namespace gr::eppm::link
