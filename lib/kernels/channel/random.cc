// SPDX-License-Identifier: GPL-3.0-or-later
// Poisson counts by inversion. A lane works in single precision and carries a bound on its own
// error; where that could change the count, poisson_quantile() decides. So every target gives the
// counts of the double-precision definition.
#include "kernels/channel/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/channel/random.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

using MF = hn::Mask<DF>;
using DU = hn::RebindToUnsigned<DF>;
constexpr DU du;

constexpr size_t chunk = 1024;
constexpr size_t side_by_side = lanes == 16 ? 4 : 2;
constexpr size_t group = side_by_side * lanes;
constexpr size_t words_a_step = 128;
constexpr float large_mean = 12;
constexpr float far_tail = 0x1p-15f;

//! Words first .. first + n - 1 of a sequence, and room to read a group past them.
class word_chunk
{
public:
    HWY_INLINE word_chunk(uint64_t seed, sequence which, uint64_t first, size_t n)
        : d_skip(first % 4)
    {
        generate(seed, which, first / 4, (d_skip + round_up(n, group) + 3) / 4);
    }

    HWY_INLINE VI load(size_t i) const { return hn::LoadU(di, d_words + d_skip + i); }
    HWY_INLINE uint32_t operator[](size_t i) const
    {
        return static_cast<uint32_t>(d_words[d_skip + i]);
    }

private:
#if HWY_TARGET == HWY_SCALAR
    void generate(uint64_t seed, sequence which, uint64_t block, size_t blocks)
    {
        for (size_t i = 0; i < blocks; i++)
            std::copy_n(philox(seed, which, block + i).data(), 4, d_words + 4 * i);
    }
#else
    // Each Philox word is the low half of a 64-bit lane; the high halves are ignored.
    void generate(uint64_t seed, sequence which, uint64_t block, size_t blocks)
    {
        const hn::Repartition<uint64_t, DF> d64;
        constexpr size_t width = lanes / 2, ways = lanes == 16 ? 4 : 2;
        const auto m0 = hn::Set(du, philox_multipliers[0]), m1 = hn::Set(du, philox_multipliers[1]);
        for (size_t i = 0; i < blocks; i += ways * width) {
            hn::Vec<decltype(d64)> x[ways][4];
#pragma GCC unroll 4
            for (size_t w = 0; w < ways; w++) {
                x[w][0] = hn::Iota(d64, 0) + hn::Set(d64, block + i + w * width);
                x[w][1] = hn::ShiftRight<32>(x[w][0]);
                x[w][2] = hn::Set(d64, static_cast<uint64_t>(which));
                x[w][3] = hn::Zero(d64);
            }
#pragma GCC unroll 10
            for (int round = 0; round < philox_rounds; round++) {
                const auto key0 = hn::Set(d64, seed + round * uint64_t{philox_key_steps[0]});
                const auto key1 =
                    hn::Set(d64, (seed >> 32) + round * uint64_t{philox_key_steps[1]});
#pragma GCC unroll 4
                for (auto& y : x) {
                    const auto a = hn::MulEven(hn::BitCast(du, y[0]), m0);
                    const auto b = hn::MulEven(hn::BitCast(du, y[2]), m1);
                    y[0] = hn::Xor3(hn::ShiftRight<32>(b), y[1], key0);
                    y[2] = hn::Xor3(hn::ShiftRight<32>(a), y[3], key1);
                    y[1] = b;
                    y[3] = a;
                }
            }
            const auto low = hn::Set(d64, 0xFFFFFFFFu);
#pragma GCC unroll 4
            for (size_t w = 0; w < ways; w++)
                hn::StoreInterleaved2(hn::OrAnd(hn::ShiftLeft<32>(x[w][1]), x[w][0], low),
                                      hn::OrAnd(hn::ShiftLeft<32>(x[w][3]), x[w][2], low), d64,
                                      reinterpret_cast<uint64_t*>(d_words + 4 * (i + w * width)));
        }
    }
#endif

    size_t d_skip;
    HWY_ALIGN int32_t d_words[chunk + words_a_step];
};

//! min(u, 1 - u), for the uniform number u of a word.
HWY_INLINE VF tail_of(VI word)
{
    const VF folded = hn::ConvertTo(df, word ^ hn::BroadcastSignBit(word));
    return hn::MulAdd(folded, splat(0x1p-32f), splat(0x1p-33f));
}

//! The normal quantile, to 2e-6, where the tail is at least far_tail.
HWY_INLINE VF normal_of(VI word, VF tail)
{
    // A Chebyshev fit of quantile / x against -log(1 - x^2) from 0 to 9.1, where x = 2 u - 1.
    constexpr float fit[] = {-0.000718798356f, 0.000917898211f, 0.0025924575f,  -0.00664058931f,
                             0.00333206634f,   0.011891411f,    -0.0361256383f, 0.0479512598f,
                             0.00170515126f,   -0.215677745f,   1.41754883f,    2.80320595f};
    const VF x = hn::ConvertTo(df, word ^ hn::Set(di, INT32_MIN)) * splat(0x1p-31f);
    const VF log = logarithm(tail * hn::NegMulAdd(tail, splat(4), splat(4)), hn::Neg(x * x));
    return x * polynomial(hn::MulSub(log, splat(-1 / 4.55f), splat(1)), fit);
}

//! exp(-x) for x from 0 to large_mean.
HWY_INLINE VF decay(VF x)
{
    constexpr float taylor[] = {1.0f / 720, 1.0f / 120, 1.0f / 24, 1.0f / 6, 0.5f, 1, 1};
    const VI halvings = hn::NearestInt(x * splat(1.44269504f));
    const VF whole = hn::ConvertTo(df, halvings);
    const VF rest =
        hn::MulAdd(whole, splat(-2.12194440e-4f), hn::MulSub(whole, splat(0.693359375f), x));
    return hn::BitCast(df, hn::BitCast(di, polynomial(rest, taylor)) - hn::ShiftLeft<23>(halvings));
}

// Term k of the distribution is exp(-mean) (mean / 8)^k times weights[k - 1], which is 8^k / k!.
constexpr auto weights = [] {
    std::array<float, 44> values{};
    double weight = 1;
    for (size_t k = 0; k < values.size(); k++)
        values[k] = static_cast<float>(weight *= 8.0 / static_cast<double>(k + 1));
    return values;
}();

//! Takes one term after another off u, and counts until it is spent. Unsure lanes give -1.
struct small_count {
    static constexpr float margin = 4e-6f;

    HWY_INLINE small_count() {}

    // With the margin added to u, a lane is unsure if `left` is ever from 0 to twice the margin.
    HWY_INLINE void start(VI word, VF mean)
    {
        const VF centred = hn::ConvertTo(df, word ^ hn::Set(di, INT32_MIN));
        ratio = mean * splat(0.125f);
        power = decay(mean);
        left = hn::MulAdd(centred, splat(0x1p-32f), splat(0.5f + margin)) - power;
        closest = hn::BitCast(du, left);
        spent = hn::Zero(du);
    }

    HWY_INLINE void take(float weight)
    {
        spent += hn::ShiftRight<31>(hn::BitCast(du, left));
        power *= ratio;
        left = hn::NegMulAdd(power, splat(weight), left);
        closest = hn::Min(closest, hn::BitCast(du, left)); // negative floats are large here
    }

    HWY_INLINE VF result(size_t taken) const
    {
        const auto near = hn::RebindMask(df, closest < hn::BitCast(du, splat(2 * margin)));
        const VF count =
            splat(static_cast<float>(taken)) - hn::ConvertTo(df, hn::BitCast(di, spent));
        return hn::IfThenElse(hn::Or(near, left >= hn::Zero(df)), splat(-1), count);
    }

    VF ratio, power, left;
    hn::Vec<DU> closest, spent;
};

//! The expansion that poisson_quantile() uses. Lanes that are unsure give -1.
HWY_INLINE VF count_large(VI word, VF mean)
{
    const VF tail = tail_of(word), w = normal_of(word, tail), w2 = w * w;
    const VF root = hn::Sqrt(mean), r = splat(1) / root, whole = hn::Floor(mean);
    constexpr float third_order[] = {1.0f / 270, 7.0f / 810, -8.0f / 405};
    const VF first = hn::MulAdd(w2, splat(1.0f / 6), splat(1.0f / 3));
    const VF second = hn::MulAdd(polynomial(w2, third_order), r, w * first * splat(-1.0f / 12));
    const VF rest = hn::MulAdd(root, w, hn::MulAdd(second, r, first + (mean - whole)));
    const VF error =
        hn::MulAdd(hn::MulAdd(w2, w2, splat(1)) * splat(0.016f), r * r * r, root * splat(4e-6f));
    const VF count = hn::Floor(rest - error);
    const MF sure = hn::And(count == hn::Floor(rest + error),
                            hn::And(tail >= splat(far_tail), mean < splat(1e10f)));
    return hn::IfThenElse(sure, whole + count, splat(-1));
}

//! Counts for `side_by_side` vectors, whose dependent steps overlap. Returns whether all are sure.
HWY_INLINE bool count(const word_chunk& words, size_t first, const float* means, float* out)
{
    VF mean[side_by_side], counts[side_by_side];
    MF large[side_by_side], all_large = hn::FirstN(df, lanes), any_large = hn::FirstN(df, 0);
#pragma GCC unroll 4
    for (size_t w = 0; w < side_by_side; w++) {
        mean[w] = hn::LoadU(df, means + w * lanes);
        large[w] = mean[w] >= splat(large_mean);
        all_large = hn::And(all_large, large[w]);
        any_large = hn::Or(any_large, large[w]);
        counts[w] = hn::Zero(df);
    }
    if (!hn::AllTrue(df, all_large)) {
        small_count small[side_by_side];
#pragma GCC unroll 4
        for (size_t w = 0; w < side_by_side; w++)
            small[w].start(
                words.load(first + w * lanes),
                hn::IfThenElseZero(hn::AndNot(large[w], mean[w] > hn::Zero(df)), mean[w]));
        size_t taken = 0;
        for (bool done = false; !done && taken < weights.size(); taken += 4) {
            VF most = splat(-1);
#pragma GCC unroll 4
            for (auto& each : small) {
#pragma GCC unroll 4
                for (size_t i = 0; i < 4; i++)
                    each.take(weights[taken + i]);
                most = hn::Max(most, each.left);
            }
            done = hn::AllTrue(df, most < splat(2 * small_count::margin));
        }
#pragma GCC unroll 4
        for (size_t w = 0; w < side_by_side; w++)
            counts[w] = small[w].result(taken);
    }
    if (!hn::AllFalse(df, any_large)) {
#pragma GCC unroll 4
        for (size_t w = 0; w < side_by_side; w++) {
            const VF safe_mean = hn::IfThenElse(large[w], mean[w], splat(large_mean));
            counts[w] = hn::IfThenElse(
                large[w], count_large(words.load(first + w * lanes), safe_mean), counts[w]);
        }
    }
    VF least = counts[0];
#pragma GCC unroll 4
    for (size_t w = 0; w < side_by_side; w++) {
        hn::StoreU(counts[w], df, out + w * lanes);
        least = hn::Min(least, counts[w]);
    }
    return hn::AllFalse(df, least < hn::Zero(df));
}

void poisson_chunk(uint64_t seed, uint64_t first, const float* means, size_t n, float* out)
{
    const word_chunk words(seed, sequence::photons, first, n);
    size_t unsure[chunk / group + 1], doubts = 0;
    HWY_ALIGN float last[group];
    for (size_t i = 0; i < n; i += group) {
        const bool whole = i + group <= n;
        if (!whole)
            std::fill(std::copy(means + i, means + n, last), last + group, 0.0f);
        unsure[doubts] = i;
        doubts += !count(words, i, whole ? means + i : last, whole ? out + i : last);
        if (!whole)
            std::copy_n(last, n - i, out + i);
    }
    for (size_t d = 0; d < doubts; d++)
        for (size_t j = unsure[d]; j < std::min(n, unsure[d] + group); j++)
            if (out[j] < 0) {
                const double u =
                    uniform(words[j], random_word(seed, sequence::photons_fine, first + j));
                out[j] = static_cast<float>(poisson_quantile(u, means[j]));
            }
}

void gaussian_chunk(uint64_t seed, uint64_t first, float deviation, size_t n, float* values)
{
    const word_chunk words(seed, sequence::thermal, first, n);
    HWY_ALIGN float noise[chunk], tails[chunk];
    for (size_t i = 0; i < n; i += lanes) {
        const VF tail = tail_of(words.load(i));
        hn::Store(tail, df, tails + i);
        hn::Store(normal_of(words.load(i), tail), df, noise + i);
    }
    for (size_t i = 0; i < n; i++) {
        if (tails[i] < far_tail) {
            const double u =
                uniform(words[i], random_word(seed, sequence::thermal_fine, first + i));
            noise[i] = static_cast<float>(normal_quantile(u));
        }
        values[i] += deviation * noise[i];
    }
}

} // namespace

void poisson(uint64_t seed, uint64_t first, const float* means, size_t n, float* out)
{
    for (size_t i = 0; i < n; i += chunk)
        poisson_chunk(seed, first + i, means + i, std::min(chunk, n - i), out + i);
}

void gaussian(uint64_t seed, uint64_t first, float deviation, size_t n, float* values)
{
    for (size_t i = 0; i < n; i += chunk)
        gaussian_chunk(seed, first + i, deviation, std::min(chunk, n - i), values + i);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(poisson);
HWY_EXPORT(gaussian);

void draw_poisson(uint64_t seed, uint64_t first, const float* means, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(poisson)(seed, first, means, n, out);
}

void add_gaussian(uint64_t seed, uint64_t first, float deviation, size_t n, float* values)
{
    HWY_DYNAMIC_DISPATCH(gaussian)(seed, first, deviation, n, values);
}

} // namespace gr::eppm::kernels
#endif
