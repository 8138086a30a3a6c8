// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/detect/sign_pattern.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/link/receive/detect/sign_pattern.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

void score_signs(const link::sign_pattern::triples& triples, const float* in, size_t count,
                 float* scores)
{
    const size_t held = count + link::sign_pattern::reach - max_lanes, stride = held + max_lanes;
    float* ways = scratch(6 * stride);
    float* energy = ways + 5 * stride;
    const VF last_sign = splat(triples.back().way & 2 ? -1 : 1);
    for (size_t i = 0; i < held; i += lanes) {
        const VF a = hn::LoadU(df, in + i), b = hn::LoadU(df, in + i + 1);
        const VF c = hn::LoadU(df, in + i + 2);
        hn::Store(a + b + c, df, ways + i);
        hn::Store(a + b - c, df, ways + stride + i);
        hn::Store(a - b + c, df, ways + 2 * stride + i);
        hn::Store(a - b - c, df, ways + 3 * stride + i);
        hn::Store(hn::MulAdd(b, last_sign, a), df, ways + 4 * stride + i);
        hn::Store(a * a + b * b + c * c, df, energy + i);
    }
    // The energy of 192 values, by fours. Unlike a running sum, it forgets a huge value at once.
    std::fill_n(energy + held, max_lanes, 0.0f);
    for (size_t width = 3; width < 3 * triples.size(); width *= 4)
        for (size_t i = 0; i + 3 * width < held; i += lanes) {
            const auto at = [&](size_t part)
                                HWY_ATTR { return hn::LoadU(df, energy + i + part * width); };
            hn::Store((at(0) + at(1)) + (at(2) + at(3)), df, energy + i);
        }

    constexpr size_t vectors = 8;
    for (size_t i = 0; i < count; i += vectors * lanes) {
        VF sums[vectors];
#pragma GCC unroll 8
        for (size_t v = 0; v < vectors; ++v)
            sums[v] = hn::Zero(df);
        for (size_t t = 0; t < triples.size(); ++t) {
            const float* way =
                ways + (t + 1 < triples.size() ? triples[t].way : 4) * stride + i + 3 * t;
            const VF sign = splat(triples[t].sign);
#pragma GCC unroll 8
            for (size_t v = 0; v < vectors; ++v)
                sums[v] = hn::MulAdd(hn::LoadU(df, way + v * lanes), sign, sums[v]);
        }
#pragma GCC unroll 8
        for (size_t v = 0; v < vectors; ++v) {
            const VF scaled = sums[v] * splat(1.0f / link::sign_pattern::length);
            const VF reference = hn::Load(df, energy + i + v * lanes) + splat(1e-36f);
            hn::StoreU(scaled * sums[v] / reference, df, scores + i + v * lanes);
        }
    }
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{
HWY_EXPORT(score_signs);

static auto best_score_signs() { return &HWY_DYNAMIC_DISPATCH(score_signs); }
} // namespace gr::eppm::kernels

namespace gr::eppm::link
{

sign_pattern::sign_pattern(const floats& lit)
{
    for (size_t t = 0; t < d_triples.size(); ++t) {
        const auto differs = [&](size_t next) {
            return size_t{3 * t + next < length && lit.at(3 * t + next) != lit[3 * t]};
        };
        d_triples[t] = {2 * differs(1) + differs(2), 2 * lit.at(3 * t) - 1};
    }
}

void sign_pattern::score(const float* in, size_t count, float* scores) const
{
    constexpr size_t piece = 640; // Its sums fit the first cache.
    for (size_t first = 0; first < count; first += piece)
        kernels::best_score_signs()(d_triples, in + first, std::min(piece, count - first),
                                    scores + first);
}

} // namespace gr::eppm::link
#endif
