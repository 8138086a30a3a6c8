// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/permute.h"
#include "kernels/checks.h"
#include "kernels/simd/rows.h"

namespace gr::eppm::kernels
{

permutation::permutation(std::vector<int32_t> order) : d_order(std::move(order))
{
    const int q =
        check_range("the length of a permutation", d_order.size(), 1, limits::code_length);
    std::vector<char> seen(q);
    for (int32_t slot : d_order) {
        const bool outside = slot < 0 || slot >= q;
        if (outside || seen[slot])
            refuse("not a permutation of 0 to ", q - 1, ": ", slot,
                   outside ? " is out of range" : " is repeated");
        seen[slot] = 1;
    }
}

permutation permutation::inverse() const
{
    std::vector<int32_t> order(d_order.size());
    for (int i = 0; i < length(); i++)
        order[d_order[i]] = i;
    return permutation(std::move(order));
}

void permutation::apply(const float* in, size_t n, float* out) const
{
    reorder_rows(in, d_order.data(), d_order.size(), n, out);
}

} // namespace gr::eppm::kernels
