// SPDX-License-Identifier: GPL-3.0-or-later
// Carries out a sum_plan, with one symbol in each lane. Highway includes this once for each target.
#if defined(EPPM_RINGS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EPPM_RINGS_INL_H
#undef EPPM_RINGS_INL_H
#else
#define EPPM_RINGS_INL_H
#endif

#include "kernels/schemes/sum_plan.h"
#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

//! The rings of a plan, for one batch of symbols. They are held as floats, and added as D's lanes.
template <class D>
class rings
{
public:
    static constexpr size_t run = sum_plan::run;

    HWY_INLINE explicit rings(const sum_plan& plan)
        : d_plan(plan), d_q(plan.q), d_stride(plan.stride() * lanes),
          d_data(scratch((plan.pairings.size() + 1) * d_stride + spare_floats(d_q)))
    {
    }

    //! Room for a batch's rows, as batch_of_rows() needs it.
    HWY_INLINE float* spare() const { return ring(d_plan.pairings.size() + 1); }

    //! Takes `lanes` consecutive `rows` of q slots.
    HWY_INLINE void fill(const float* rows)
    {
        transpose(rows, d_q, d_data);
        float* out = d_data;
        repeat_start(out);
        for (const auto& pairing : d_plan.pairings) {
            out += d_stride;
            const float* base = ring(pairing.base);
            const float* other = ring(pairing.other.ring);
            for (size_t j = 0; j < d_q; j += run / 2) {
                const float* shifted = other + wrap(j + pairing.other.shift) * lanes;
#pragma GCC unroll 8
                for (size_t i = 0; i < run / 2; i++)
                    hn::Store(hn::BitCast(df, load(base, j + i) + load(shifted, i)), df,
                              out + (j + i) * lanes);
            }
            repeat_start(out);
        }
    }

    //! Calls sink(sums, j) with the array of each run's sums, from sum j on, for all q sums.
    template <class Sink>
    HWY_INLINE void each_run(Sink& sink) const
    {
        size_t j = 0;
        for (; j + run <= d_q; j += run)
            sum_run<run>(j, sink);
        last_run<run - 1>(j, sink);
    }

private:
    HWY_INLINE float* ring(size_t index) const { return d_data + index * d_stride; }
    HWY_INLINE size_t wrap(size_t j) const { return j < d_q ? j : j - d_q; }

    // The compiler must not see the sum, or it gives each load an index register, and Intel's
    // processors then take two operations for each addition.
    HWY_INLINE const float* element(size_t index) const
    {
        const float* at = d_data + index * lanes;
        asm("" : "+r"(at));
        return at;
    }

    static HWY_INLINE hn::Vec<D> load(const float* from, size_t i)
    {
        return hn::BitCast(D(), hn::Load(df, from + i * lanes));
    }

    HWY_INLINE void repeat_start(float* ring) const
    {
#pragma GCC unroll 8
        for (size_t i = 0; i < run - 1; i++)
            hn::Store(hn::Load(df, ring + i * lanes), df, ring + (d_q + i) * lanes);
    }

    template <size_t width, class Sink>
    HWY_INLINE void last_run(size_t j, Sink& sink) const
    {
        if (d_q - j == width)
            sum_run<width>(j, sink);
        else if constexpr (width > 1)
            last_run<width - 1>(j, sink);
    }

    template <size_t width, class Sink>
    HWY_INLINE void sum_run(size_t j, Sink& sink) const
    {
        hn::Vec<D> sums[width];
        const uint32_t* start = d_plan.starts.data() + j / run * d_plan.terms;
        const uint32_t* const end = start + d_plan.terms;
        const float* from = element(*start);
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++)
            sums[i] = load(from, i);
        while (++start != end) {
            from = element(*start);
#pragma GCC unroll 8
            for (size_t i = 0; i < width; i++)
                sums[i] += load(from, i);
        }
        sink(sums, j);
    }

    const sum_plan& d_plan;
    const size_t d_q;
    const size_t d_stride;
    float* const d_data;
};

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
