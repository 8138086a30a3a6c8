// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/bit_coder.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::eppm::link
{
namespace
{

constexpr int constraint_length = 7;
const std::vector<int> polynomials{109, 79};

// The mean size of a soft bit in the decoder's 8-bit input. Larger values saturate its
// metrics, and smaller ones are lost in its rounding.
constexpr float soft_size = 48;

bytes whitening_bits(size_t count)
{
    bytes bits(count);
    unsigned state = 0x4A80;
    for (auto& bit : bits) {
        bit = ((state >> 14) ^ (state >> 13)) & 1;
        state = (state << 1 | bit) & 0x7FFF;
    }
    return bits;
}

//! Calls visit(place on air, place in the code) for each of `count` bits.
template <class Visit>
void interleave(size_t count, Visit visit)
{
    size_t stride = count * 382 / 1000;
    while (std::gcd(stride, count) != 1)
        ++stride;
    for (size_t air = 0, coded = 0; air < count; ++air) {
        visit(air, coded);
        coded += stride;
        coded -= coded >= count ? count : 0;
    }
}

} // namespace

bit_coder::bit_coder(size_t max_bytes)
    : d_whitening(whitening_bits(8 * max_bytes)), d_bits(8 * max_bytes),
      d_coded(coded_bits(max_bytes, true)),
      d_encoder(fec::code::cc_encoder::make(d_bits.size(), constraint_length, 2, polynomials, 0,
                                            CC_TERMINATED)),
      d_decoder(fec::code::cc_decoder::make(d_bits.size(), constraint_length, 2, polynomials, 0, 0,
                                            CC_TERMINATED))
{
}

bytes bit_coder::encode(const bytes& data, bool fec)
{
    bytes bits(8 * data.size());
    for (size_t i = 0; i < bits.size(); ++i)
        bits[i] = ((data[i / 8] >> (7 - i % 8)) & 1) ^ d_whitening.at(i);
    if (!fec)
        return bits;
    d_encoder->set_frame_size(bits.size());
    d_encoder->generic_work(bits.data(), d_coded.data());
    bits.resize(coded_bits(data.size(), true));
    interleave(bits.size(), [&](size_t air, size_t coded) { bits[air] = d_coded[coded]; });
    return bits;
}

bytes bit_coder::decode(const float* soft, size_t count, bool fec)
{
    if (fec)
        correct(soft, count);
    else
        std::transform(soft, soft + 8 * count, d_bits.begin(), [](float x) { return x > 0; });
    bytes data(count);
    for (size_t i = 0; i < 8 * count; ++i)
        data[i / 8] |= (d_bits[i] ^ d_whitening[i]) << (7 - i % 8);
    return data;
}

void bit_coder::correct(const float* soft, size_t count)
{
    const size_t bits = coded_bits(count, true);
    float total = 1e-20f;
    for (size_t i = 0; i < bits; ++i)
        total += std::abs(soft[i]);
    const float scale = soft_size * bits / total;
    interleave(bits, [&](size_t air, size_t coded) {
        d_coded[coded] = static_cast<uint8_t>(std::clamp(128 + scale * soft[air], 0.0f, 255.0f));
    });
    d_decoder->set_frame_size(8 * count);
    d_decoder->generic_work(d_coded.data(), d_bits.data());
}

} // namespace gr::eppm::link
