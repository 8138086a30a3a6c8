// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/score_table.h"
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/likelihood/score_table.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

// Without feedback there is one window in each lane, and two batches share each weight. The sums
// of this many candidates fill three quarters of the registers.
constexpr size_t together = lanes == 16 ? 12 : 6;

template <size_t width>
HWY_INLINE void offer_candidates(const score_table& table, size_t first, const float* columns,
                                 size_t batch_floats, arg_max (&winners)[2])
{
    const float* row = table.rows(0) + first;
    VF scores[width][2];
#pragma GCC unroll 12
    for (size_t c = 0; c < width; c++)
        scores[c][0] = scores[c][1] = splat(row[c]);
    for (size_t i = 0; i < table.length; i++, columns += lanes) {
        row += table.stride;
        const VF a = hn::Load(df, columns), b = hn::Load(df, columns + batch_floats);
#pragma GCC unroll 12
        for (size_t c = 0; c < width; c++) {
            const VF weight = splat(row[c]);
            scores[c][0] = hn::MulAdd(a, weight, scores[c][0]);
            scores[c][1] = hn::MulAdd(b, weight, scores[c][1]);
        }
    }
#pragma GCC unroll 12
    for (size_t c = 0; c < width; c++) {
        const VI label = hn::Set(di, static_cast<int32_t>(first + c));
        winners[0].offer(scores[c][0], label);
        winners[1].offer(scores[c][1], label);
    }
}

// With feedback there is one candidate in each lane.
HWY_INLINE int32_t decide_one(const score_table& table, const float* window, int32_t previous)
{
    arg_max winner;
    const size_t length = table.length, stride = table.stride;
    for (size_t first = 0; first < table.size; first += lanes) {
        const float* row = table.rows(previous) + first;
        VF even = hn::Load(df, row), odd = hn::Zero(df);
        size_t i = 0;
        for (row += stride; i + 2 <= length; i += 2, row += 2 * stride) {
            even = hn::MulAdd(splat(window[i]), hn::Load(df, row), even);
            odd = hn::MulAdd(splat(window[i + 1]), hn::Load(df, row + stride), odd);
        }
        if (i < length)
            even = hn::MulAdd(splat(window[i]), hn::Load(df, row), even);
        winner.offer(even + odd, hn::Iota(di, 0) + hn::Set(di, static_cast<int32_t>(first)));
    }
    const auto top = winner.best == hn::MaxOfLanes(df, winner.best);
    if (table.size <= lanes)
        return static_cast<int32_t>(hn::FindKnownFirstTrue(df, top));
    return hn::GetLane(hn::MinOfLanes(
        di, hn::IfThenElse(hn::RebindMask(di, top), winner.index, hn::Set(di, INT32_MAX))));
}

} // namespace

void decide_alone(const score_table& table, const float* windows, size_t n, int32_t* symbols)
{
    const size_t length = table.length, batch_floats = spare_floats(length);
    float* columns = scratch(3 * batch_floats);
    for (size_t first = 0; first < n; first += 2 * lanes) {
        const size_t batches = first + lanes < n ? 2 : 1;
        for (size_t b = 0; b < batches; b++)
            transpose(
                batch_of_rows(windows, first + b * lanes, n, length, columns + 2 * batch_floats),
                length, columns + b * batch_floats);
        arg_max winners[2];
        size_t c = 0;
        for (; c + together / 2 < table.size; c += together)
            offer_candidates<together>(table, c, columns, batch_floats, winners);
        if (c < table.size)
            offer_candidates<together / 2>(table, c, columns, batch_floats, winners);
        for (size_t b = 0; b < batches; b++)
            winners[b].store(symbols + first + b * lanes, n - first - b * lanes);
    }
}

// Each decision waits for the one before it. To keep the processor busy, several stretches are
// decoded side by side from a guess; each is then decoded again from the true symbol, up to the
// first decision that agrees. The result is that of decoding in order.
void decide_in_turn(const score_table& table, const float* windows, size_t n, int32_t previous,
                    int32_t* symbols)
{
    constexpr size_t stretches = 6; // enough to hide the latency of one decision
    const size_t length = table.length, stretch = n / stretches;
    int32_t last[stretches] = {previous};
    for (size_t i = 0; i < stretch; i++)
        for (size_t s = 0; s < stretches; s++) {
            const size_t at = s * stretch + i;
            symbols[at] = last[s] = decide_one(table, windows + at * length, last[s]);
        }
    for (size_t s = 1; s < stretches; s++)
        for (size_t at = s * stretch; at < (s + 1) * stretch; at++) {
            const int32_t guessed = symbols[at];
            symbols[at] = decide_one(table, windows + at * length, symbols[at - 1]);
            if (symbols[at] == guessed)
                break;
        }
    for (size_t at = stretches * stretch; at < n; at++)
        symbols[at] = decide_one(table, windows + at * length, at > 0 ? symbols[at - 1] : previous);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(decide_alone);
HWY_EXPORT(decide_in_turn);

bool score_table::suits(const symbol_responses& responses, int survivors)
{
    // With feedback the table has size * size * length floats. Past 4 MiB it leaves the cache.
    const size_t size = responses.size(), length = responses.length(),
                 tail = responses.tail_length();
    return tail == 0 || (survivors == 1 && tail <= length && size * size * length <= 1 << 20);
}

score_table::score_table(const symbol_responses& responses, levels at)
    : size(responses.size()), length(responses.length()),
      stride(responses.tail_length() > 0 ? round_up(size, max_lanes) : round_up(size, 6) + 6),
      d_feedback(responses.tail_length() > 0),
      d_rows((d_feedback ? size + 1 : 1) * (length + 1) * stride)
{
    std::vector<double> counts(size), bias(size);
    for (size_t previous = 0; previous <= (d_feedback ? size : 0); previous++) {
        float* biases = d_rows.data() + previous * (length + 1) * stride;
        std::fill(bias.begin(), bias.end(), 0.0);
        for (size_t i = 0; i < length; i++) {
            const bool in_tail = previous < size && i < responses.tail_length();
            const double others =
                responses.mean_precursor()[i] + (in_tail ? responses.tail(previous)[i] : 0.0);
            double mean = 0;
            for (size_t m = 0; m < size; m++) {
                counts[m] = expected_count(others + responses.window(m)[i], at);
                mean += counts[m] / size;
            }
            // Scores are taken against the mean, which keeps them small enough for floats.
            for (size_t m = 0; m < size; m++) {
                biases[(i + 1) * stride + m] = static_cast<float>(std::log(counts[m] / mean));
                bias[m] += mean - counts[m];
            }
        }
        std::fill(std::copy(bias.begin(), bias.end(), biases), biases + stride, -INFINITY);
    }
}

void score_table::decide(const float* windows, size_t n, int32_t previous, int32_t* symbols) const
{
    if (d_feedback)
        HWY_DYNAMIC_DISPATCH(decide_in_turn)(*this, windows, n, previous, symbols);
    else
        HWY_DYNAMIC_DISPATCH(decide_alone)(*this, windows, n, symbols);
}

} // namespace gr::eppm::kernels
#endif
