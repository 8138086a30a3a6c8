// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/polyphase.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/link/receive/polyphase.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

#if HWY_TARGET != HWY_SCALAR
//! Adds up the 128-bit blocks of `sums`.
template <class D>
HWY_INLINE void store_block_sum(D d, hn::Vec<D> sums, float* out)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        hn::StoreU(sums, d, out);
    } else {
        const hn::Half<D> half;
        store_block_sum(half, hn::LowerHalf(half, sums) + hn::UpperHalf(half, sums), out);
    }
}
#endif

template <size_t fixed_taps>
HWY_INLINE void filter_run(const link::polyphase_bank& bank, const float* in, uint64_t start,
                           uint64_t step, size_t count, float* out)
{
    const float* weights = bank.weights;
    const size_t taps = fixed_taps ? fixed_taps : bank.taps, phases = bank.phases;
    const auto next_products = [&]() HWY_ATTR {
        const float* x = in + (start >> 32);
        const float* w = weights + ((start & 0xFFFFFFFF) * phases >> 32) * taps;
        start += step;
        VF total = hn::LoadU(df, x) * hn::LoadU(df, w);
        for (size_t j = lanes; j < taps; j += lanes)
            total = hn::MulAdd(hn::LoadU(df, x + j), hn::LoadU(df, w + j), total);
        return total;
    };
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    // Summing across four vectors at once takes a third of the shuffles.
    for (; i + 4 <= count; i += 4) {
        const VF a = next_products(), b = next_products(), c = next_products(), d = next_products();
        const VF ab = hn::InterleaveLower(df, a, b) + hn::InterleaveUpper(df, a, b);
        const VF cd = hn::InterleaveLower(df, c, d) + hn::InterleaveUpper(df, c, d);
        store_block_sum(df, interleave_pairs<false>(ab, cd) + interleave_pairs<true>(ab, cd),
                        out + i);
    }
#endif
    for (; i < count; ++i)
        out[i] = hn::GetLane(hn::SumOfLanes(df, next_products()));
}

void filter_polyphase(const link::polyphase_bank& bank, const float* in, uint64_t start,
                      uint64_t step, size_t count, float* out)
{
    if (bank.taps == max_lanes)
        filter_run<max_lanes>(bank, in, start, step, count, out);
    else
        filter_run<0>(bank, in, start, step, count, out);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{
HWY_EXPORT(filter_polyphase);

static auto best_polyphase() { return &HWY_DYNAMIC_DISPATCH(filter_polyphase); }
} // namespace gr::eppm::kernels

void gr::eppm::link::filter_at(const polyphase_bank& bank, const float* in, uint64_t start,
                               uint64_t step, size_t count, float* out)
{
    kernels::best_polyphase()(bank, in, start, step, count, out);
}
#endif
