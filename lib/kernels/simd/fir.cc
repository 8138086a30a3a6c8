// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/simd/fir.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/simd/fir.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

template <size_t vectors, class D>
HWY_INLINE void fir_run(D d, const float* in, const std::vector<float>& taps, float offset,
                        float* out)
{
    constexpr size_t step = hn::MaxLanes(D());
    hn::Vec<D> sums[vectors];
#pragma GCC unroll 8
    for (size_t i = 0; i < vectors; i++)
        sums[i] = hn::Set(d, offset);
    for (size_t l = 0; l < taps.size(); l++) {
        if (taps[l] == 0)
            continue;
        const auto tap = hn::Set(d, taps[l]);
#pragma GCC unroll 8
        for (size_t i = 0; i < vectors; i++)
            sums[i] += tap * hn::LoadU(d, in - l + i * step);
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < vectors; i++)
        hn::StoreU(sums[i], d, out + i * step);
}

void convolve(const float* in, size_t n, const std::vector<float>& taps, float offset, float* out)
{
    size_t i = 0;
    for (; i + 8 * lanes <= n; i += 8 * lanes)
        fir_run<8>(df, in + i, taps, offset, out + i);
    for (; i + lanes <= n; i += lanes)
        fir_run<1>(df, in + i, taps, offset, out + i);
    if (i < n && n >= lanes)
        return fir_run<1>(df, in + n - lanes, taps, offset, out + n - lanes);
    for (; i < n; i++)
        fir_run<1>(hn::CappedTag<float, 1>(), in + i, taps, offset, out + i);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(convolve);

void fir(const float* in, size_t n, const std::vector<float>& taps, float offset, float* out)
{
    HWY_DYNAMIC_DISPATCH(convolve)(in, n, taps, offset, out);
}

} // namespace gr::eppm::kernels
#endif
