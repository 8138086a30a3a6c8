// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/screen.h"
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/schemes/screen.cc"
#include <hwy/foreach_target.h>

#include "kernels/schemes/rings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
#if HWY_TARGET != HWY_SCALAR
namespace
{

// Each 32-bit lane holds symbol s in its low half, and symbol s + lanes in its high half.
using DU = hn::Repartition<uint16_t, DF>;
using VU = hn::Vec<DU>;
constexpr DU du;
constexpr size_t batch = 2 * lanes, run = sum_plan::run;

//! Floats from here up to twice as much are whole numbers, and count up in their low bits.
constexpr float whole_floats = 1 << 23;

// Memory is fastest when it is asked at an even pace, and in more than one place. So a later batch
// is fetched into the second cache as two streams: their first halves while the present batch is
// rounded, and the rest while it is added up.
struct prefetcher {
    static constexpr size_t batches_ahead = 2;

    //! For each `step` from 0 to q - 1.
    HWY_INLINE void fetch(size_t step) const
    {
        __builtin_prefetch((step % 2 ? second : first) + step / 2 * lanes, 0, 2);
    }
    HWY_INLINE prefetcher rest() const
    {
        return {first + (second - first) / 2, second + (second - first) / 2};
    }

    const float* first;
    const float* second;
};

struct quantiser {
    float scale = 0;    //!< steps in a unit; 0 if the slots suit no quantiser
    float offset = 0;   //!< puts the bottom of the range at whole_floats
    int32_t steps = 1;  //!< in the range: a power of two, small enough that no sum overflows
    uint16_t doubt = 0; //!< the most steps that a lead may owe to rounding
};

//! For the range of a batch's `slots`, with as much again on each side for the batches to come.
HWY_INLINE quantiser fitted(const float* slots, size_t q, size_t k, bool smallest)
{
    VF least = hn::LoadU(df, slots), most = least;
    for (size_t i = lanes; i < batch * q; i += lanes) {
        least = hn::Min(least, hn::LoadU(df, slots + i));
        most = hn::Max(most, hn::LoadU(df, slots + i));
    }
    const double low = hn::GetLane(hn::MinOfLanes(df, least));
    const double high = hn::GetLane(hn::MaxOfLanes(df, most));
    const double span = high - low, largest = std::max(-low, high) + span;
    quantiser made;
    while (2 * made.steps * k <= UINT16_MAX)
        made.steps *= 2;
    const double scale = made.steps / (3 * span);
    // Each of a float sum's k additions is out by at most 2^-24 of k times the largest slot.
    const double doubt = k + 1 + k * (k + 1) * largest * scale / whole_floats;
    if (span > 1e-30 && largest < 1e30 && doubt < made.steps * k / 16) {
        made.scale = static_cast<float>(smallest ? -scale : scale);
        made.offset = static_cast<float>(whole_floats + scale * (span + (smallest ? high : -low)));
        made.doubt = static_cast<uint16_t>(doubt);
    }
    return made;
}

//! Rounds a batch's `slots` into `lanes` rows. False if any is out of range or not a number.
HWY_INLINE bool quantise(const quantiser& to, const float* slots, size_t q, float* rows,
                         prefetcher upcoming)
{
    const VF scale = splat(to.scale), offset = splat(to.offset);
    const VI bottom = hn::BitCast(di, splat(whole_floats));
    VI seen = hn::Zero(di);
    for (size_t i = 0; i < lanes * q; i += lanes) {
        const auto steps = [&](const float* from) HWY_ATTR {
            return hn::BitCast(di, hn::MulAdd(hn::LoadU(df, from), scale, offset)) ^ bottom;
        };
        const VI low = steps(slots + i), high = steps(slots + lanes * q + i);
        upcoming.fetch(i / lanes);
        seen |= low | high;
        hn::Store(hn::BitCast(df, low | hn::ShiftLeft<16>(high)), df, rows + i);
    }
    return hn::AllTrue(di, (seen & hn::Set(di, -to.steps)) == hn::Zero(di));
}

//! The best two in each lane, and the label of the best.
struct top_two {
    HWY_INLINE top_two() : best(hn::Zero(du)), second(best), label(best) {}

    HWY_INLINE void offer(VU value, size_t name)
    {
        second = hn::Max(second, hn::Min(best, value));
        best = hn::Max(best, value);
        label = hn::IfThenElse(best == value, hn::Set(du, static_cast<uint16_t>(name)), label);
    }

    VU best, second, label;
};

// With the runs as the rows of a table, the winner is in the best row and the best column, and the
// runner-up leads another row or another column. That takes two operations a sum.
struct table_maxima {
    HWY_INLINE explicit table_maxima(prefetcher upcoming_) : upcoming(upcoming_)
    {
#pragma GCC unroll 8
        for (size_t i = 0; i < run; i++)
            columns[i] = hn::Zero(du);
    }

    template <size_t width>
    HWY_INLINE void operator()(const VU (&sums)[width], size_t j)
    {
        VU row = sums[0];
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++) {
            upcoming.fetch(j / run * run + i); // j is a multiple, as the compiler now sees
            columns[i] = hn::Max(columns[i], sums[i]);
            row = i > 0 ? hn::Max(row, sums[i]) : row;
        }
        rows.offer(row, j);
    }

    //! The symbol in each lane, or UINT16_MAX where the lead is at most `doubt`.
    HWY_INLINE VU decide(uint16_t doubt) const
    {
        top_two column;
#pragma GCC unroll 8
        for (size_t i = 0; i < run; i++)
            column.offer(columns[i], i);
        const VU lead = rows.best - hn::Max(rows.second, column.second);
        return (rows.label + column.label) |
               hn::VecFromMask(du, hn::Min(lead, hn::Set(du, doubt)) == lead);
    }

    prefetcher upcoming;
    top_two rows;
    VU columns[run];
};

} // namespace
#endif

size_t screen_batches([[maybe_unused]] const sum_plan& plan, [[maybe_unused]] size_t k,
                      [[maybe_unused]] bool smallest, [[maybe_unused]] const float* slots, size_t n,
                      [[maybe_unused]] size_t total, [[maybe_unused]] int32_t* symbols,
                      uint32_t* doubtful)
{
    size_t first = 0, count = 0;
#if HWY_TARGET != HWY_SCALAR
    rings<DU> sums(plan);
    const size_t q = plan.q;
    quantiser to;
    for (; first + batch <= n; first += batch) {
        const float* rows = slots + first * q;
        constexpr size_t ahead = prefetcher::batches_ahead * batch;
        const float* later = rows + (first + ahead + batch <= total ? ahead * q : 0);
        const prefetcher upcoming{later, later + lanes * q};
        if (to.scale == 0 || !quantise(to, rows, q, sums.spare(), upcoming)) {
            to = fitted(rows, q, k, smallest);
            if (to.scale == 0 || !quantise(to, rows, q, sums.spare(), upcoming)) {
                std::iota(doubtful + count, doubtful + count + batch, first);
                count += batch;
                continue;
            }
        }
        sums.fill(sums.spare());
        table_maxima maxima(upcoming.rest());
        sums.each_run(maxima);
        const VI both = hn::BitCast(di, maxima.decide(to.doubt));
        hn::StoreU(hn::ShiftRight<16>(hn::ShiftLeft<16>(both)), di, symbols + first);
        hn::StoreU(hn::ShiftRight<16>(both), di, symbols + first + lanes);
        if (!hn::AllTrue(di, (both & hn::Set(di, INT32_MIN + 0x8000)) == hn::Zero(di)))
            for (size_t i = first; i < first + batch; i++) {
                doubtful[count] = static_cast<uint32_t>(i);
                count += symbols[i] < 0;
            }
    }
#endif
    std::iota(doubtful + count, doubtful + count + (n - first), first);
    return count + (n - first);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(screen_batches);

size_t screen(const sum_plan& plan, size_t k, bool smallest, const float* slots, size_t n,
              size_t total, int32_t* symbols, uint32_t* doubtful)
{
    return HWY_DYNAMIC_DISPATCH(screen_batches)(plan, k, smallest, slots, n, total, symbols,
                                                doubtful);
}

} // namespace gr::eppm::kernels
#endif
