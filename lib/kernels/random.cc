// SPDX-License-Identifier: GPL-3.0-or-later
// Poisson counts by inversion. A lane works in single precision and carries a bound on its own
// error; where that could change the count, poisson_quantile() decides. So every target gives the
// counts of the double-precision definition.
#include "kernels/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random.cc"
#include <hwy/foreach_target.h>

#include "kernels/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

using MF = hn::Mask<DF>;

constexpr size_t chunk = 512;
constexpr size_t words_a_step = 128;
constexpr float large_mean = 12;
constexpr float far_tail = 0x1p-15f;

//! Words first .. first + n - 1 of a sequence, and room to read a vector past them.
class word_chunk
{
public:
    HWY_INLINE word_chunk(uint64_t seed, sequence which, uint64_t first, size_t n)
        : d_skip(first % 4)
    {
        generate(seed, which, first / 4, (d_skip + round_up(n, lanes) + 3) / 4);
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
        const hn::RebindToUnsigned<DF> d32;
        constexpr size_t width = lanes / 2, ways = lanes == 16 ? 4 : 2;
        const auto m0 = hn::Set(d32, philox_multipliers[0]),
                   m1 = hn::Set(d32, philox_multipliers[1]);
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
                    const auto a = hn::MulEven(hn::BitCast(d32, y[0]), m0);
                    const auto b = hn::MulEven(hn::BitCast(d32, y[2]), m1);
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
    const VF log = logarithm(tail * hn::NegMulAdd(tail, splat(4), splat(4)));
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

constexpr auto reciprocals = [] {
    std::array<float, 48> values{};
    for (size_t k = 0; k < values.size(); k++)
        values[k] = 1.0f / static_cast<float>(k + 1);
    return values;
}();

//! Takes one term after another off u. Lanes that are unsure give -1.
HWY_INLINE VF count_small(VI word, VF mean)
{
    const VF margin = splat(4e-6f), one = splat(1);
    const VF u =
        hn::MulAdd(hn::ConvertTo(df, word ^ hn::Set(di, INT32_MIN)), splat(0x1p-32f), splat(0.5f));
    VF term = decay(mean), left = u - term, closest = hn::Abs(left), count = hn::Zero(df);
    for (size_t k = 0; k < reciprocals.size(); k += 4) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            count = hn::IfThenElse(left > hn::Zero(df), count + one, count);
            term *= mean * splat(reciprocals[k + i]);
            left -= term;
            closest = hn::Min(closest, hn::Abs(left));
        }
        if (hn::AllFalse(df, left > margin))
            break;
    }
    return hn::IfThenElse(hn::Or(closest <= margin, left > margin), splat(-1), count);
}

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

HWY_INLINE VF count(VI word, VF mean)
{
    const MF large = mean >= splat(large_mean);
    if (hn::AllTrue(df, large))
        return count_large(word, mean);
    const VF small =
        count_small(word, hn::IfThenElseZero(hn::AndNot(large, mean > hn::Zero(df)), mean));
    if (hn::AllFalse(df, large))
        return small;
    return hn::IfThenElse(large, count_large(word, hn::IfThenElse(large, mean, splat(large_mean))),
                          small);
}

void poisson_chunk(uint64_t seed, uint64_t first, const float* means, size_t n, float* out)
{
    const word_chunk words(seed, sequence::photons, first, n);
    size_t i = 0, unsure[chunk / lanes + 1], doubts = 0;
    for (; i + lanes <= n; i += lanes) {
        const VF counts = count(words.load(i), hn::LoadU(df, means + i));
        hn::StoreU(counts, df, out + i);
        unsure[doubts] = i;
        doubts += !hn::AllFalse(df, counts < hn::Zero(df));
    }
    if (i < n) {
        HWY_ALIGN float last[lanes] = {};
        std::copy(means + i, means + n, last);
        hn::Store(count(words.load(i), hn::Load(df, last)), df, last);
        std::copy_n(last, n - i, out + i);
        unsure[doubts++] = i;
    }
    for (size_t d = 0; d < doubts; d++)
        for (size_t j = unsure[d]; j < std::min(n, unsure[d] + lanes); j++)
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
