// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/constellation.h"
#include "kernels/schemes/permute.h"

#include <gnuradio/eppm/multilevel.h>

namespace gr::eppm::link
{

//! Multilevel EPPM with too many symbols for a table. Soft bits come from the least-squares
//! decision and its nearest rival.
class multilevel_constellation final : public constellation
{
public:
    //! The first 2^bits symbols of `source`, interleaved by `order` and multiplied by `gain`.
    multilevel_constellation(size_t bits, multilevel::sptr source,
                             const kernels::permutation& order, float gain);

    double duty() const override;
    void write(uint32_t symbol, float* light) const override;
    void read(const float* received, float* soft, float* light) override;

private:
    struct rival {
        int32_t symbol;
        float margin; //!< 1 without noise, 0 at a tie.
    };

    int32_t decide();
    rival nearest_rival(int32_t symbol);

    multilevel::sptr d_source;
    kernels::permutation d_order, d_inverse;
    float d_gain;
    floats d_received, d_light, d_error, d_shares, d_excess;
};

} // namespace gr::eppm::link
