// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/correlator.h"
#include "kernels/schemes/screen.h"
#include <array>
#include <gnuradio/eppm/limits.h>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/schemes/correlator.cc"
#include <hwy/foreach_target.h>

#include "kernels/schemes/rings-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

template <bool smallest>
struct pick_winner {
    HWY_INLINE explicit pick_winner(const float* upcoming_) : upcoming(upcoming_) {}
    template <size_t width>
    HWY_INLINE void operator()(const VF (&sums)[width], size_t j)
    {
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++) {
            __builtin_prefetch(upcoming + (j + i) * lanes);
            winner.offer(smallest ? hn::Neg(sums[i]) : sums[i],
                         hn::Set(di, static_cast<int32_t>(j + i)));
        }
    }
    const float* upcoming; // a later batch, fetched a little with each sum
    arg_max winner;
};

struct write_sums {
    template <size_t width>
    HWY_INLINE void operator()(const VF (&sums)[width], size_t j) const
    {
        HWY_ALIGN float values[width][lanes];
#pragma GCC unroll 8
        for (size_t i = 0; i < width; i++)
            hn::Store(sums[i], df, values[i]);
        for (size_t s = 0; s < symbols; s++)
#pragma GCC unroll 8
            for (size_t i = 0; i < width; i++)
                out[s * q + j + i] = values[i][s];
    }
    float* out;
    size_t q;
    size_t symbols;
};

template <bool smallest>
void decide_by(const sum_plan& plan, const float* slots, size_t n, int32_t* symbols)
{
    rings<DF> batch(plan);
    for (size_t first = 0; first < n; first += lanes) {
        batch.fill(batch_of_rows(slots, first, n, plan.q, batch.spare()));
        pick_winner<smallest> pick(upcoming_rows(slots, first, n, plan.q));
        batch.each_run(pick);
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
    rings<DF> batch(plan);
    const size_t q = plan.q;
    for (size_t first = 0; first < n; first += lanes) {
        batch.fill(batch_of_rows(slots, first, n, plan.q, batch.spare()));
        write_sums write{sums + first * q, q, std::min(lanes, n - first)};
        batch.each_run(write);
    }
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(decide_planned);
HWY_EXPORT(sum_planned);

// Below these, rounding to 16 bits costs more than it saves.
constexpr int shortest_screened_code = 31;
constexpr size_t fewest_screened_slots = 4; // in a sum
constexpr size_t fewest_screened_symbols = 128;
// The doubtful ones among this many are read again, while they are still in the cache.
constexpr size_t screened_together = 1024;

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

void correlator::decide_in_floats(const float* slots, size_t n, int32_t* symbols) const
{
    HWY_DYNAMIC_DISPATCH(decide_planned)(plan(), d_sums_dark, slots, n, symbols);
}

size_t correlator::decide_screened(const float* slots, size_t n, size_t total,
                                   int32_t* symbols) const
{
    std::array<uint32_t, screened_together> doubtful;
    const size_t count =
        screen(plan(), summed(), d_sums_dark, slots, n, total, symbols, doubtful.data());
    std::array<float, max_lanes * limits::code_length> rows;
    std::array<int32_t, max_lanes> decided;
    for (size_t first = 0; first < count; first += max_lanes) {
        const size_t gathered = std::min(max_lanes, count - first);
        for (size_t i = 0; i < gathered; i++)
            std::copy_n(slots + doubtful[first + i] * d_q, d_q, &rows[i * d_q]);
        decide_in_floats(rows.data(), gathered, decided.data());
        for (size_t i = 0; i < gathered; i++)
            symbols[doubtful[first + i]] = decided[i];
    }
    return count;
}

void correlator::decide(const float* slots, size_t n, int32_t* symbols) const
{
    size_t done = 0;
    const bool screens = d_q >= shortest_screened_code && summed() >= fewest_screened_slots;
    while (screens && n - done >= fewest_screened_symbols) {
        const size_t count = std::min(screened_together, n - done);
        const size_t doubtful =
            decide_screened(slots + done * d_q, count, n - done, symbols + done);
        done += count;
        // With a quarter in doubt, as with ties in the dark, the screen does not pay: let it rest.
        const size_t resting = 4 * doubtful > count ? std::min(16 * count, n - done) : 0;
        if (resting > 0)
            decide_in_floats(slots + done * d_q, resting, symbols + done);
        done += resting;
    }
    if (done < n)
        decide_in_floats(slots + done * d_q, n - done, symbols + done);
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
