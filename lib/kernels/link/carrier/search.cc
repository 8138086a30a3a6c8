// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/carrier/search.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <volk/volk.h>

namespace gr::eppm::link::carrier
{
namespace
{

using kernels::dot;
using sample = std::complex<float>;

constexpr double tiny = 1e-60;
constexpr double bins_a_cycle = 4;  // In a frame: squaring doubles the frequency, padding the bins.
constexpr double drift_spacing = 2; // Over steps²: the square's phase is then within π/2.

// Neighbouring outputs of the matched filter share half of their noise. That multiplies the
// variance of a sum of them by 2, of their squares by 1.5, and of their pairs or fours by
// about 1.2.
constexpr double step_overlap = 2, square_overlap = 1.5, overlap = 1.2;

// Log-odds by which another line must beat one that shows where the carrier was. A carrier does not
// jump, but noise often lifts a sideband of dimmed light above it.
constexpr double loyalty = 15;
constexpr double screen_odds = 3; // Log-odds that noise passes in one frame of 20.

double energy(const complexes& x)
{
    const auto floats = reinterpret_cast<const float*>(x.data());
    return dot(floats, floats, 2 * x.size());
}

//! Writes the powers of the bins around 0 Hz, of `x` padded to `size`, lowest frequency first.
void central_powers(const complexes& x, size_t size, std::vector<float>& powers)
{
    const sample* bins = complex_fft(x, size);
    const size_t each_way = powers.size() / 2;
    const auto power = [](sample bin) { return std::norm(bin); };
    const auto middle = std::transform(bins + size - each_way, bins + size, powers.begin(), power);
    std::transform(bins, bins + each_way + 1, middle, power);
}

struct summit {
    double bin = 0; //!< From the middle of the powers, between bins.
    double height = 0;
    double bins = 1; //!< How many were searched.
};

//! The highest of `powers` within `reach` bins of the bin `centre`, counted from their middle.
summit highest_of(const std::vector<float>& powers, double centre, double reach)
{
    const double middle = powers.size() / 2;
    const auto at = [&](double bin) {
        return powers.begin() + std::lround(std::clamp(middle + bin, 1.0, powers.size() - 1.0));
    };
    const auto from = at(centre - reach), to = at(centre + reach + 1);
    if (from >= to)
        return {};
    uint32_t index = 0;
    volk_32f_index_max_32u(&index, &*from, static_cast<uint32_t>(to - from));
    const auto top = from + index;
    const double left = std::log((top[-1] + tiny) / (*top + tiny));
    const double right = std::log((top[1] + tiny) / (*top + tiny));
    const double shift = left + right < 0 ? 0.5 * (left - right) / (left + right) : 0;
    return {top - powers.begin() - middle + std::clamp(shift, -1.0, 1.0), *top,
            static_cast<double>(to - from)};
}

} // namespace

search::search(size_t steps, double reach, double most_drift)
    : d_window(steps), d_ramp(steps), d_window_squared(steps),
      d_drifts_each_way(std::lround(most_drift * steps * steps / drift_spacing)),
      d_heights(2 * static_cast<size_t>(reach * bins_a_cycle * steps) + 1),
      d_line_powers(d_heights.size()), d_coarse(d_heights.size() / 2 | 1), d_steady(steps),
      d_turned(steps), d_powers(steps), d_squares(steps / 2), d_all_squares(steps),
      d_sums(steps / 4)
{
    // A sine window, whose sum is 1.
    for (size_t n = 0; n < steps; ++n) {
        const double t = n - (steps - 1) / 2.0,
                     weight = std::cos(M_PI * t / steps) * M_PI / 2 / steps;
        d_window[n] = static_cast<float>(weight);
        d_ramp[n] = static_cast<float>(weight * t);
        d_window_squared[n] = static_cast<float>(weight * weight);
        d_spread += weight * t * t;
    }
}

sighting search::examine(iq_view y, const search_plan& plan)
{
    sighting seen;
    seen.evidence = -std::numeric_limits<double>::infinity();
    for (size_t i = 0; i < drifts(); ++i) {
        const double drift =
            (static_cast<double>(i) - d_drifts_each_way) * drift_spacing / steps() / steps();
        const peak found = strongest(without_drift(y, drift), plan,
                                     plan.lines && drift == 0 ? &seen.highest : nullptr);
        if (const double evidence = found.evidence - std::log(drifts()); evidence > seen.evidence) {
            seen.frequency = found.frequency;
            seen.drift = drift;
            seen.evidence = evidence;
        }
    }
    if (seen.evidence > plausible)
        measure(without_drift(y, seen.drift), seen);
    return seen;
}

iq_view search::without_drift(iq_view y, double drift)
{
    if (drift == 0)
        return y;
    // The phase is the same at equal times before and after the middle.
    std::complex<double> turn = std::polar(1.0, -M_PI * drift / 4);
    const std::complex<double> change = std::polar(1.0, -2 * M_PI * drift);
    std::complex<double> rate = change;
    for (size_t after = steps() / 2; after < steps(); ++after, turn *= rate, rate *= change)
        for (const size_t n : {after, steps() - 1 - after}) {
            const sample product = sample(y.i[n], y.q[n]) * sample(turn);
            d_steady.i[n] = product.real();
            d_steady.q[n] = product.imag();
        }
    return d_steady.from(0);
}

//! The spectrum of y itself is searched only if there is a `highest` to fill in.
search::peak search::strongest(iq_view y, const search_plan& plan, spectral_line* highest)
{
    // Squares are summed in twos and samples in fours, so one frequency has one bin in both.
    const size_t size = steps();
    const double per_cycle = bins_a_cycle * size;
    const float *i = y.i, *q = y.q, *w = d_window.data();
    float* all = reinterpret_cast<float*>(d_all_squares.data());
    for (size_t n = 0; n < size; ++n) {
        all[2 * n] = w[n] * (i[n] * i[n] - q[n] * q[n]);
        all[2 * n + 1] = w[n] * 2 * i[n] * q[n];
    }
    float* pairs = reinterpret_cast<float*>(d_squares.data());
    for (size_t n = 0; n < size; n += 2) {
        pairs[n] = all[2 * n] + all[2 * n + 2];
        pairs[n + 1] = all[2 * n + 1] + all[2 * n + 3];
    }
    const double noise = overlap * energy(d_squares) + tiny;
    if (plan.screen && !highest) {
        // Between these bins a line loses 2 dB, so one that is worth having still passes.
        central_powers(d_squares, size / 2, d_coarse);
        const summit top = highest_of(d_coarse, 0, size);
        if (top.height / noise - std::log(top.bins) < screen_odds)
            return {0, 0};
    }
    // A sum in twos lowers a pulse's lines by up to a fifth, depending on where the pulse falls.
    central_powers(plan.level ? d_all_squares : d_squares, plan.level ? 2 * size : size, d_heights);

    if (highest) {
        float* fours = reinterpret_cast<float*>(d_sums.data());
        for (size_t n = 0; n < size / 4; ++n) {
            fours[2 * n] = w[4 * n + 2] * (i[4 * n] + i[4 * n + 1] + i[4 * n + 2] + i[4 * n + 3]);
            fours[2 * n + 1] =
                w[4 * n + 2] * (q[4 * n] + q[4 * n + 1] + q[4 * n + 2] + q[4 * n + 3]);
        }
        central_powers(d_sums, size, d_line_powers);
        const summit line = highest_of(d_line_powers, 0, size);
        *highest = {line.bin / per_cycle, line.height / (overlap * energy(d_sums) + tiny)};
        for (size_t k = 0; k < d_heights.size(); ++k)
            d_heights[k] = std::max(d_heights[k], d_line_powers[k] * d_line_powers[k]);
    }

    const auto within = [&](double centre, double reach) {
        const summit top = highest_of(d_heights, centre, reach);
        return peak{top.bin / per_cycle, top.height / noise - std::log(top.bins)};
    };
    const peak anywhere = within(0, size);
    if (plan.reach < 0)
        return anywhere;
    const peak near = within(plan.centre * per_cycle, plan.reach * per_cycle + 2);
    const double favoured =
        near.evidence > 0 ? near.evidence * plan.favour + loyalty : near.evidence;
    return favoured >= anywhere.evidence ? near : anywhere;
}

void search::measure(iq_view y, sighting& seen)
{
    const int size = static_cast<int>(steps());
    const float middle = (size - 1) / 2.0f;
    float *i = d_turned.i.data(), *q = d_turned.q.data(), *powers = d_powers.data();
    mix(y, size, {-2 * M_PI * seen.frequency * middle, seen.frequency}, i, q);
    const auto sum = [&](const std::vector<float>& weights) {
        return std::complex<double>(dot(weights.data(), i, size), dot(weights.data(), q, size));
    };
    //! The frequency at which something of this `mean` and `slope` turns.
    const auto turning = [](std::complex<double> mean, std::complex<double> slope) {
        return std::imag(slope * std::conj(mean)) / (std::norm(mean) + tiny) / (2 * M_PI);
    };

    // The line is fitted with a slope, so that none of it is left if the frequency is a little off.
    seen.line = sum(d_window);
    const sample line(seen.line), slope(sum(d_ramp) / d_spread);
    seen.line_frequency = seen.frequency + turning(line, slope);
    for (int n = 0; n < size; ++n) {
        const float a = i[n] - line.real() - (n - middle) * slope.real();
        const float b = q[n] - line.imag() - (n - middle) * slope.imag();
        i[n] = a * a - b * b;
        q[n] = 2 * a * b;
        powers[n] = a * a + b * b;
    }
    const double line_variance = step_overlap * dot(d_window_squared.data(), powers, size) + tiny;
    seen.line_snr = std::norm(seen.line) / line_variance - 1;

    seen.square = sum(d_window);
    seen.square_frequency = seen.frequency + turning(seen.square, sum(d_ramp) / d_spread) / 2;
    for (int n = 0; n < size; ++n)
        powers[n] *= d_window[n];
    seen.square_variance = square_overlap * dot(powers, powers, size) + tiny;
    seen.square_snr = std::norm(seen.square) / seen.square_variance;
}

} // namespace gr::eppm::link::carrier
