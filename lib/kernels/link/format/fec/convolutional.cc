// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/fec/fec.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{

namespace
{

constexpr int constraint_length = 7;
const std::vector<int> polynomials{109, 79};

// The mean size of a soft bit in the decoder's 8-bit input. Larger values saturate its
// metrics, and smaller ones are lost in its rounding.
constexpr float soft_size = 48;

class convolutional_code final : public fec_code
{
public:
    explicit convolutional_code(size_t max_bytes)
        : d_bits(8 * max_bytes), d_coded(coded_bits(max_bytes)),
          d_encoder(fec::code::cc_encoder::make(d_bits.size(), constraint_length, 2, polynomials, 0,
                                                CC_TERMINATED)),
          d_decoder(fec::code::cc_decoder::make(d_bits.size(), constraint_length, 2, polynomials, 0,
                                                0, CC_TERMINATED))
    {
    }

    size_t coded_bits(size_t count) const override
    {
        return 2 * (8 * count + constraint_length - 1);
    }

    bytes encode(const bytes& data) override
    {
        bytes bits = unpack_bits(data);
        d_encoder->set_frame_size(bits.size());
        d_encoder->generic_work(bits.data(), d_coded.data());
        bits.resize(coded_bits(data.size()));
        interleave(bits.size(), [&](size_t air, size_t coded) { bits[air] = d_coded[coded]; });
        return bits;
    }

    bytes decode(const float* soft, size_t count) override
    {
        const size_t bits = coded_bits(count);
        float total = 1e-20f;
        for (size_t i = 0; i < bits; ++i)
            total += std::abs(soft[i]);
        const float scale = soft_size * bits / total;
        interleave(bits, [&](size_t air, size_t coded) {
            d_coded[coded] =
                static_cast<uint8_t>(std::clamp(128 + scale * soft[air], 0.0f, 255.0f));
        });
        d_decoder->set_frame_size(8 * count);
        d_decoder->generic_work(d_coded.data(), d_bits.data());
        return pack_bits(d_bits.data(), count);
    }

private:
    bytes d_bits, d_coded;
    std::shared_ptr<fec::generic_encoder> d_encoder;
    std::shared_ptr<fec::generic_decoder> d_decoder;
};

} // namespace

std::unique_ptr<fec_code> make_convolutional_code(size_t max_bytes)
{
    return std::make_unique<convolutional_code>(max_bytes);
}

} // namespace gr::eppm::link
