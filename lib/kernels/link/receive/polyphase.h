// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

//! One filter for each fraction of a sample.
struct polyphase_bank {
    const float* weights; //!< The filters, one after another.
    size_t taps;          //!< In each, a whole number of vectors.
    size_t phases;        //!< How many there are.
};

//! Filters `in` at the `count` positions start + i * step, which have 32 fractional bits.
void filter_at(const polyphase_bank& bank, const float* in, uint64_t start, uint64_t step,
               size_t count, float* out);

} // namespace gr::eppm::link
