// SPDX-License-Identifier: GPL-3.0-or-later
// Vector routines that several kernels share. Highway includes this once for each target.
#if defined(EPPM_VECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EPPM_VECTOR_INL_H
#undef EPPM_VECTOR_INL_H
#else
#define EPPM_VECTOR_INL_H
#endif

#include "kernels/simd/targets.h"
#include <algorithm>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

using DF = hn::CappedTag<float, max_lanes>;
using DI = hn::RebindToSigned<DF>;
using VF = hn::Vec<DF>;
using VI = hn::Vec<DI>;
constexpr DF df;
constexpr DI di;
constexpr size_t lanes = hn::MaxLanes(df);

HWY_INLINE VF splat(float value) { return hn::Set(df, value); }

//! Coefficients run from the highest power down.
template <size_t N>
HWY_INLINE VF polynomial(VF x, const float (&coefficients)[N])
{
    VF sum = splat(coefficients[0]);
#pragma GCC unroll 16
    for (size_t i = 1; i < N; i++)
        sum = hn::MulAdd(sum, x, splat(coefficients[i]));
    return sum;
}

//! The natural logarithm of normal positive numbers, to about one part in 1e7. Near 1 it works
//! from `less_one`, which is x - 1, and which the caller may know better than x can hold.
HWY_INLINE VF logarithm(VF x, VF less_one)
{
    // A Chebyshev fit of log(1 + f) / f, for a mantissa 1 + f from 2/3 to 4/3.
    constexpr float fit[] = {0.140873286f,  -0.154031555f, 0.139807094f,
                             -0.164127992f, 0.200124269f,  -0.250080268f,
                             0.33333158f,   -0.499999321f, 1.0f};
    const VI bits = hn::BitCast(di, x);
    const VI exponent = hn::ShiftRight<23>(bits - hn::BitCast(di, splat(2.0f / 3)));
    const VF f = hn::IfThenElse(hn::RebindMask(df, exponent == hn::Zero(di)), less_one,
                                hn::BitCast(df, bits - hn::ShiftLeft<23>(exponent)) - splat(1));
    return hn::MulAdd(hn::ConvertTo(df, exponent), splat(0.693147181f), f * polynomial(f, fit));
}

#if HWY_TARGET != HWY_SCALAR
//! Four floats from every fourth row, one row to each 128-bit block.
template <class D>
HWY_INLINE hn::Vec<D> load_blocks(D d, const float* row, size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return hn::LoadU(d, row);
    } else {
        const hn::Half<D> half;
        return hn::Combine(d, load_blocks(half, row + hn::MaxLanes(half) * stride, stride),
                           load_blocks(half, row, stride));
    }
}

template <bool upper>
HWY_INLINE VF interleave_pairs(VF a, VF b)
{
    const hn::Repartition<uint64_t, DF> pairs;
    const auto x = hn::BitCast(pairs, a), y = hn::BitCast(pairs, b);
    return hn::BitCast(df,
                       upper ? hn::InterleaveUpper(pairs, x, y) : hn::InterleaveLower(pairs, x, y));
}
#endif

//! Floats that transpose() reads past its last row, and vectors that it writes past `width`.
constexpr size_t transpose_excess = 3;

//! Turns `lanes` consecutive rows into `width` vectors: lane s of vector j is slot j of row s.
HWY_INLINE void transpose(const float* rows, size_t width, float* columns)
{
#if HWY_TARGET == HWY_SCALAR
    std::copy_n(rows, width, columns);
#else
    for (size_t j = 0; j < width; j += 4, rows += 4, columns += 4 * lanes) {
        const VF a = load_blocks(df, rows, width), b = load_blocks(df, rows + width, width);
        const VF c = load_blocks(df, rows + 2 * width, width);
        const VF d = load_blocks(df, rows + 3 * width, width);
        const VF ab01 = hn::InterleaveLower(df, a, b), ab23 = hn::InterleaveUpper(df, a, b);
        const VF cd01 = hn::InterleaveLower(df, c, d), cd23 = hn::InterleaveUpper(df, c, d);
        hn::Store(interleave_pairs<false>(ab01, cd01), df, columns);
        hn::Store(interleave_pairs<true>(ab01, cd01), df, columns + lanes);
        hn::Store(interleave_pairs<false>(ab23, cd23), df, columns + 2 * lanes);
        hn::Store(interleave_pairs<true>(ab23, cd23), df, columns + 3 * lanes);
    }
#endif
}

//! Floats of `spare` that batch_of_rows() needs.
constexpr size_t spare_floats(size_t width) { return (width + transpose_excess) * lanes; }

//! Rows `first` onward, ready for transpose(): in place, or near the end as a padded copy.
HWY_INLINE const float* batch_of_rows(const float* rows, size_t first, size_t n, size_t width,
                                      float* spare)
{
    const size_t left = (n - first) * width;
    if (HWY_LIKELY(left >= lanes * width + transpose_excess))
        return rows + first * width;
    std::fill(std::copy_n(rows + first * width, left, spare), spare + spare_floats(width), 0.0f);
    return spare;
}

//! A batch that is worth fetching while the one at `first` is worked on. The processor does not
//! foresee the strided reads of transpose().
HWY_INLINE const float* upcoming_rows(const float* rows, size_t first, size_t n, size_t width)
{
    constexpr size_t floats_ahead = 1024;
    const size_t ahead = std::max(lanes * width, floats_ahead);
    return rows + first * width + ((first + lanes) * width + ahead <= n * width ? ahead : 0);
}

//! The running winner in each lane. The first of equals stays, and NaN never wins.
struct arg_max {
    // Not minus infinity, which MaxOfLanes does not return on every target.
    HWY_INLINE arg_max() : best(splat(hwy::LowestValue<float>())), index(hn::Zero(di)) {}

    HWY_INLINE void offer(VF value, VI label)
    {
        const auto wins = value > best;
        best = hn::IfThenElse(wins, value, best);
        index = hn::IfThenElse(hn::RebindMask(di, wins), label, index);
    }

    HWY_INLINE void store(int32_t* out, size_t room) const
    {
        if (HWY_LIKELY(room >= lanes))
            return hn::StoreU(index, di, out);
        HWY_ALIGN int32_t all[lanes];
        hn::Store(index, di, all);
        std::copy_n(all, room, out);
    }

    VF best;
    VI index;
};

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
