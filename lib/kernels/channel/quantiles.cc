// SPDX-License-Identifier: GPL-3.0-or-later
// The double-precision definitions of the noise. The SIMD kernels turn to them when unsure.
#include "kernels/channel/random.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

std::array<uint32_t, 4> philox(uint64_t seed, sequence which, uint64_t block)
{
    const auto low = [](uint64_t x) { return static_cast<uint32_t>(x); };
    std::array<uint32_t, 4> x = {low(block), low(block >> 32), static_cast<uint32_t>(which), 0};
    uint32_t key0 = low(seed), key1 = low(seed >> 32);
    for (int round = 0; round < philox_rounds; round++) {
        const uint64_t a = uint64_t{x[0]} * philox_multipliers[0];
        const uint64_t b = uint64_t{x[2]} * philox_multipliers[1];
        x = {low(b >> 32) ^ x[1] ^ key0, low(b), low(a >> 32) ^ x[3] ^ key1, low(a)};
        key0 += philox_key_steps[0];
        key1 += philox_key_steps[1];
    }
    return x;
}

// Halley's iteration, from a first guess that is good to 3e-3 (Abramowitz and Stegun, 26.2.22).
double normal_quantile(double u)
{
    const double tail = std::min(u, 1 - u), t = std::sqrt(-2 * std::log(tail));
    double x = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
    for (int i = 0; i < 2; i++) {
        const double step =
            (0.5 * std::erfc(x * M_SQRT1_2) - tail) * std::sqrt(2 * M_PI) * std::exp(x * x / 2);
        x += step / (1 - x * step / 2);
    }
    return u < 0.5 ? -x : x;
}

namespace
{

// Adds up the distribution, from a count below which it holds less than 1e-22.
double quantile_by_summing(double u, double mean)
{
    double count = std::max(0.0, std::floor(mean - 10 * std::sqrt(mean)));
    int sign = 0;
    double term =
        count == 0 ? std::exp(-mean)
                   : static_cast<double>(std::exp(count * std::log(static_cast<long double>(mean)) -
                                                  mean - lgammal_r(count + 1, &sign)));
    for (double sum = term; sum < u && (count < mean || term > 1e-18); sum += term)
        term *= mean / ++count;
    return count;
}

} // namespace

// Large means use the normal expansion of M. B. Giles, "Algorithm 955: Approximation of the
// inverse Poisson cumulative distribution function", unless its error could change the count.
// Past a mean of 1e7 that error is below the rounding of the sum.
double poisson_quantile(double u, double mean)
{
    if (!(mean > 0))
        return 0;
    if (mean < 200 || std::isinf(mean))
        return std::isinf(mean) ? mean : quantile_by_summing(u, mean);
    const double w = normal_quantile(u), w2 = w * w, root = std::sqrt(mean),
                 whole = std::floor(mean);
    const double rest = mean - whole + root * w + (2 + w2) / 6 - w * (2 + w2) / (72 * root) +
                        (-16 + w2 * (7 + 3 * w2)) / (810 * mean);
    const double error = (0.05 + 0.01 * w2 * w2 * w2) / (mean * root) + 1e-12 * root;
    if (mean < 1e7 && std::floor(rest - error) != std::floor(rest + error))
        return quantile_by_summing(u, mean);
    return whole + std::floor(rest);
}

} // namespace gr::eppm::kernels
