// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::eppm::kernels
{

//! The interleaver: out[i] = in[order[i]] within each symbol.
class permutation
{
public:
    //! `order` holds each of the slot numbers 0 to length() - 1 once.
    explicit permutation(std::vector<int32_t> order);

    int length() const { return static_cast<int>(d_order.size()); }
    const std::vector<int32_t>& order() const { return d_order; }
    permutation inverse() const;
    //! `in` and `out` each hold n symbols, and do not overlap.
    void apply(const float* in, size_t n, float* out) const;

private:
    std::vector<int32_t> d_order;
};

} // namespace gr::eppm::kernels
