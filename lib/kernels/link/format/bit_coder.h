// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

#include <memory>

namespace gr::fec
{
class generic_decoder;
class generic_encoder;
} // namespace gr::fec

namespace gr::eppm::link
{

//! Bytes to the bits on air and back: whitening, then optionally gr-fec's convolutional
//! code and a bit interleaver.
class bit_coder
{
public:
    explicit bit_coder(size_t max_bytes);

    static size_t coded_bits(size_t count, bool fec)
    {
        return fec ? 2 * (8 * count + 6) : 8 * count;
    }

    //! One bit in each byte of the result.
    bytes encode(const bytes& data, bool fec);

    //! `soft` holds coded_bits(count, fec) finite values of any scale, positive for a one.
    bytes decode(const float* soft, size_t count, bool fec);

private:
    void correct(const float* soft, size_t count);

    bytes d_whitening, d_bits, d_coded;
    std::shared_ptr<fec::generic_encoder> d_encoder;
    std::shared_ptr<fec::generic_decoder> d_decoder;
};

} // namespace gr::eppm::link
