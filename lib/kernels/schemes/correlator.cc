// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/correlator.h"
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/schemes/correlator.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

constexpr size_t run = sum_plan::run;

//! The rings of a sum_plan, for one batch of `lanes` symbols.
class rings
{
public:
    HWY_INLINE explicit rings(const sum_plan& plan)
        : d_plan(plan), d_q(plan.q), d_stride(plan.stride() * lanes),
          d_data(scratch((plan.pairings.size() + 1) * d_stride + spare_floats(d_q)))
    {
    }

    HWY_INLINE void fill(const float* slots, size_t first, size_t n)
    {
        float* spare = ring(d_plan.pairings.size() + 1);
        transpose(batch_of_rows(slots, first, n, d_q, spare), d_q, d_data);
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
                    hn::Store(hn::Load(df, base + (j + i) * lanes) +
                                  hn::Load(df, shifted + i * lanes),
                              df, out + (j + i) * lanes);
            }
            repeat_start(out);
        }
    }

    //! Offers sink(sum, j) for j = 0 .. q - 1.
    template <class Sink>
    HWY_INLINE void each_sum(Sink& sink) const
    {
        size_t j = 0;
        for (; j + run <= d_q; j += run)
            sum_run<run>(j, sink);
        switch (d_q - j) {
        case 1:
            return sum_run<1>(j, sink);
        case 2:
            return sum_run<2>(j, sink);
        case 3:
            return sum_run<3>(j, sink);
        case 4:
            return sum_run<4>(j, sink);
        case 5:
            return sum_run<5>(j, sink);
        case 6:
            return sum_run<6>(j, sink);
        case 7:
            return sum_run<7>(j, sink);
        default:
            return;
        }
    }

private:
    HWY_INLINE float* ring(size_t index) const { return d_data + index * d_stride; }
    HWY_INLINE size_t wrap(size_t j) const { return j < d_q ? j : j - d_q; }

    HWY_INLINE void repeat_start(float* ring) const
    {
#pragma GCC unroll 8
        for (size_t i = 0; i < run - 1; i++)
            hn::Store(hn::Load(df, ring + i * lanes), df, ring + (d_q + i) * lanes);
    }

    template <size_t width, class Sink>
    HWY_INLINE void sum_run(size_t j, Sink& sink) const
    {
        VF sums[width];
        const uint32_t* start = d_plan.starts.data() + j / run * d_plan.terms;
        const uint32_t* const end = start + d_plan.terms;
        const float* from = d_data + *start * lanes;
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++)
            sums[i] = hn::Load(df, from + i * lanes);
        while (++start != end) {
            from = d_data + *start * lanes;
#pragma GCC unroll 8
            for (size_t i = 0; i < width; i++)
                sums[i] += hn::Load(df, from + i * lanes);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++)
            sink(sums[i], j + i);
    }

    const sum_plan& d_plan;
    const size_t d_q;
    const size_t d_stride;
    float* const d_data;
};

template <bool smallest>
struct pick_winner {
    HWY_INLINE explicit pick_winner(const float* upcoming_) : upcoming(upcoming_) {}
    HWY_INLINE void operator()(VF sum, size_t j)
    {
        __builtin_prefetch(upcoming + j * lanes);
        winner.offer(smallest ? hn::Neg(sum) : sum, hn::Set(di, static_cast<int32_t>(j)));
    }
    const float* upcoming; // a later batch, fetched a little with each sum
    arg_max winner;
};

struct write_sums {
    HWY_INLINE void operator()(VF sum, size_t j) const
    {
        HWY_ALIGN float values[lanes];
        hn::Store(sum, df, values);
        for (size_t s = 0; s < symbols; s++)
            out[s * q + j] = values[s];
    }
    float* out;
    size_t q;
    size_t symbols;
};

template <bool smallest>
void decide_by(const sum_plan& plan, const float* slots, size_t n, int32_t* symbols)
{
    rings batch(plan);
    for (size_t first = 0; first < n; first += lanes) {
        batch.fill(slots, first, n);
        pick_winner<smallest> pick(upcoming_rows(slots, first, n, plan.q));
        batch.each_sum(pick);
        pick.winner.store(symbols + first, n - first);
    }
}

} // namespace

void decide_planned(const sum_plan& plan, bool smallest, const float* slots, size_t n,
                    int32_t* symbols)
{
    (smallest ? decide_by<true> : decide_by<false>)(plan, slots, n, symbols);
}

void sum_planned(const sum_plan& plan, const float* slots, size_t n, float* sums)
{
    rings batch(plan);
    const size_t q = plan.q;
    for (size_t first = 0; first < n; first += lanes) {
        batch.fill(slots, first, n);
        write_sums write{sums + first * q, q, std::min(lanes, n - first)};
        batch.each_sum(write);
    }
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(decide_planned);
HWY_EXPORT(sum_planned);

correlator::correlator(int q, std::vector<int> offsets)
    : d_q(q), d_offsets(std::move(offsets)), d_sums_dark(2 * static_cast<int>(d_offsets.size()) > q)
{
}

const sum_plan& correlator::plan() const
{
    std::call_once(d_planned, [this] {
        std::vector<int> summed;
        for (int slot = 0; slot < d_q; slot++)
            if (std::binary_search(d_offsets.begin(), d_offsets.end(), slot) != d_sums_dark)
                summed.push_back(slot);
        d_plan = sum_plan(d_q, summed);
    });
    return d_plan;
}

void correlator::decide(const float* slots, size_t n, int32_t* symbols) const
{
    HWY_DYNAMIC_DISPATCH(decide_planned)(plan(), d_sums_dark, slots, n, symbols);
}

void correlator::inner_products(const float* slots, size_t n, float* products) const
{
    HWY_DYNAMIC_DISPATCH(sum_planned)(plan(), slots, n, products);
    if (!d_sums_dark)
        return;
    for (size_t i = 0; i < n; i++, slots += d_q, products += d_q) {
        const double total = std::accumulate(slots, slots + d_q, 0.0);
        for (int j = 0; j < d_q; j++)
            products[j] = static_cast<float>(total - products[j]);
    }
}

} // namespace gr::eppm::kernels
#endif
