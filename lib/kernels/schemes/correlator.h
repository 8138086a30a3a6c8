// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/schemes/sum_plan.h"
#include <cstddef>
#include <cstdint>
#include <mutex>

namespace gr::eppm::kernels
{

//! The shift-register decoder of a cyclic code, with one symbol in each SIMD lane.
class correlator
{
public:
    //! For codewords of `q` slots, the first of which is lit at the sorted `offsets`.
    correlator(int q, std::vector<int> offsets);

    //! For each of n symbols r of `slots`, writes to `symbols` the lowest j of the largest <r,
    //! c_j>.
    void decide(const float* slots, size_t n, int32_t* symbols) const;
    //! For each of n symbols r of `slots`, writes the q `products` <r, c_j>.
    void inner_products(const float* slots, size_t n, float* products) const;

private:
    //! Made on first use, so that listing codes costs nothing.
    const sum_plan& plan() const;
    //! Slots in each sum.
    size_t summed() const { return d_sums_dark ? d_q - d_offsets.size() : d_offsets.size(); }
    void decide_in_floats(const float* slots, size_t n, int32_t* symbols) const;
    //! Decides n of `total` symbols by screen(), and returns how many needed floats after all.
    size_t decide_screened(const float* slots, size_t n, size_t total, int32_t* symbols) const;

    int d_q;
    std::vector<int> d_offsets;
    bool d_sums_dark; // a code above half duty adds up its dark slots, which are fewer
    mutable std::once_flag d_planned;
    mutable sum_plan d_plan;
};

} // namespace gr::eppm::kernels
