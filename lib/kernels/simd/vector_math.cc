// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/simd/vector_math.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/simd/vector_math.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;
using tag = hn::CappedTag<float, max_lanes>;

float sum(const float* x, size_t count)
{
    const tag d;
    auto lanes = hn::Zero(d);
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        lanes = hn::Add(lanes, hn::LoadU(d, x + i));
    float total = hn::GetLane(hn::SumOfLanes(d, lanes));
    for (; i < count; ++i)
        total += x[i];
    return total;
}

float dot(const float* x, const float* y, size_t count)
{
    const tag d;
    const size_t n = hn::Lanes(d);
    auto even = hn::Zero(d), odd = hn::Zero(d);
    size_t i = 0;
    for (; i + 2 * n <= count; i += 2 * n) {
        even = hn::MulAdd(hn::LoadU(d, x + i), hn::LoadU(d, y + i), even);
        odd = hn::MulAdd(hn::LoadU(d, x + i + n), hn::LoadU(d, y + i + n), odd);
    }
    float total = hn::GetLane(hn::SumOfLanes(d, hn::Add(even, odd)));
    for (; i < count; ++i)
        total += x[i] * y[i];
    return total;
}

bool all_within(const float* x, size_t count, float limit)
{
    const tag d;
    size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        if (!hn::AllTrue(d, hn::Lt(hn::Abs(hn::LoadU(d, x + i)), hn::Set(d, limit))))
            return false;
    for (; i < count; ++i)
        if (!(std::abs(x[i]) < limit))
            return false;
    return true;
}

void affine(const float* x, size_t rows, const float* matrix, const float* bias, size_t width,
            float* out)
{
    const tag d;
    for (size_t column = 0; column < width; column += hn::Lanes(d)) {
        auto total = hn::LoadU(d, bias + column);
        for (size_t row = 0; row < rows; ++row)
            total =
                hn::MulAdd(hn::Set(d, x[row]), hn::LoadU(d, matrix + row * width + column), total);
        hn::StoreU(total, d, out + column);
    }
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(sum);
HWY_EXPORT(dot);
HWY_EXPORT(all_within);
HWY_EXPORT(affine);

float mean(const float* x, size_t count) { return HWY_DYNAMIC_DISPATCH(sum)(x, count) / count; }

float dot(const float* x, const float* y, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(dot)(x, y, count);
}

bool all_within(const float* x, size_t count, float limit)
{
    return HWY_DYNAMIC_DISPATCH(all_within)(x, count, limit);
}

void affine(const float* x, size_t rows, const float* matrix, const float* bias, size_t width,
            float* out)
{
    HWY_DYNAMIC_DISPATCH(affine)(x, rows, matrix, bias, width, out);
}

} // namespace gr::eppm::kernels
#endif
