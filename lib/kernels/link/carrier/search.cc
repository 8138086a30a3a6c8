// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/carrier/search.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <cmath>
#include <gnuradio/blocks/rotator.h>
#include <limits>

namespace gr::eppm::link::carrier
{
namespace
{

using sample = std::complex<float>;

constexpr double tiny = 1e-60;
constexpr double bins_a_cycle = 4;  // In a frame: squaring doubles the frequency, padding the bins.
constexpr double drift_spacing = 2; // Over steps²: the square's phase is then within π/2.

// Neighbouring sums of the matched filter overlap, which adds this much to their sum's variance.
constexpr double overlap = 1.2;

//! z × z, without the checks for infinity that keep std::complex from being vectorised.
sample squared(sample z)
{
    return {z.real() * z.real() - z.imag() * z.imag(), 2 * z.real() * z.imag()};
}

} // namespace

search::search(size_t steps, double reach, double most_drift, bool level)
    : d_window(steps), d_level(level),
      d_bins_each_way(static_cast<size_t>(reach * bins_a_cycle * steps)),
      d_drifts_each_way(std::lround(most_drift * steps * steps / drift_spacing)), d_steady(steps),
      d_squares(steps / 2), d_sums(steps / 4), d_turned(steps)
{
    for (size_t i = 0; i < steps; ++i)
        d_window[i] = static_cast<float>(std::sin(M_PI * (i + 0.5) / steps) * M_PI / 2 / steps);
    d_heights.resize(2 * d_bins_each_way + 1);
}

sighting search::examine(const sample* y, band likely)
{
    sighting seen;
    seen.evidence = -std::numeric_limits<double>::infinity();
    for (size_t i = 0; i < drifts(); ++i) {
        const double drift =
            (static_cast<double>(i) - d_drifts_each_way) * drift_spacing / steps() / steps();
        const peak found = strongest(without_drift(y, drift), likely, drift == 0);
        if (const double evidence = found.evidence - std::log(drifts()); evidence > seen.evidence)
            seen = {found.frequency, drift, evidence, {}, 0, 0, {}, 0};
    }
    if (seen.evidence > 0)
        measure(without_drift(y, seen.drift), seen);
    return seen;
}

const sample* search::without_drift(const sample* y, double drift)
{
    if (drift == 0)
        return y;
    // The phase is the same at equal times before and after the middle.
    std::complex<double> turn = std::polar(1.0, -M_PI * drift / 4);
    const std::complex<double> change = std::polar(1.0, -2 * M_PI * drift);
    std::complex<double> rate = change;
    for (size_t after = steps() / 2, before = after - 1; after < steps(); ++after, --before) {
        d_steady[after] = y[after] * sample(turn);
        d_steady[before] = y[before] * sample(turn);
        turn *= rate;
        rate *= change;
    }
    return d_steady.data();
}

search::peak search::strongest(const sample* y, band likely, bool with_line)
{
    // Squares are summed in twos and samples in fours, so one frequency has one bin in both.
    const size_t size = steps();
    for (size_t i = 0; i < size / 2; ++i)
        d_squares[i] = d_window[2 * i] * (squared(y[2 * i]) + squared(y[2 * i + 1]));
    const auto floats = reinterpret_cast<const float*>(d_squares.data());
    const double noise = overlap * kernels::dot(floats, floats, size) + tiny;

    const size_t each_way = d_bins_each_way, count = d_heights.size();
    const auto each_bin = [&](const complexes& x, size_t length, auto keep) {
        const sample* bins = complex_fft(x, length);
        for (size_t k = 0; k < each_way; ++k)
            keep(d_heights[k], std::norm(bins[length - each_way + k]));
        for (size_t k = each_way; k < count; ++k)
            keep(d_heights[k], std::norm(bins[k - each_way]));
    };
    if (d_level)
        for (size_t i = 0; i < size; ++i)
            d_turned[i] = d_window[i] * squared(y[i]);
    each_bin(d_level ? d_turned : d_squares, d_level ? 2 * size : size,
             [](float& height, float power) { height = power; });
    if (with_line) {
        for (size_t i = 0; i < size / 4; ++i)
            d_sums[i] =
                d_window[4 * i + 2] * (y[4 * i] + y[4 * i + 1] + y[4 * i + 2] + y[4 * i + 3]);
        each_bin(d_sums, size,
                 [](float& height, float power) { height = std::max(height, power * power); });
    }

    const double per_cycle = bins_a_cycle * size;
    const auto best_in = [&](double first, double last) {
        const auto at = [&](double bin) {
            return d_heights.begin() + std::lround(std::clamp(bin, 1.0, count - 1.0));
        };
        const auto from = at(first), to = at(last + 1);
        if (from >= to)
            return peak{0, -std::numeric_limits<double>::infinity()};
        const auto top = std::max_element(from, to);
        const double left = std::log((top[-1] + tiny) / (*top + tiny));
        const double right = std::log((top[1] + tiny) / (*top + tiny));
        const double shift = left + right < 0 ? 0.5 * (left - right) / (left + right) : 0;
        const double bin = top - d_heights.begin() + std::clamp(shift, -1.0, 1.0);
        return peak{(bin - each_way) / per_cycle, *top / noise - std::log(to - from)};
    };
    const peak anywhere = best_in(0, count);
    if (likely.reach < 0)
        return anywhere;
    const double centre = likely.centre * per_cycle + each_way;
    const double reach = likely.reach * per_cycle + 2;
    const peak near = best_in(centre - reach, centre + reach);
    return std::max(near.evidence, near.evidence * likely.favour) >= anywhere.evidence ? near
                                                                                       : anywhere;
}

void search::measure(const sample* y, sighting& seen)
{
    const int size = static_cast<int>(steps());
    const float middle = (size - 1) / 2.0f;
    blocks::rotator mixer;
    mixer.set_phase(sample(std::polar(1.0, 2 * M_PI * seen.frequency * middle)));
    mixer.set_phase_incr(sample(std::polar(1.0, -2 * M_PI * seen.frequency)));
    mixer.rotateN(d_turned.data(), y, size);

    // The line is fitted with a slope, so that none of it is left if the frequency is a little off.
    sample line, slope;
    float spread = 0;
    for (int i = 0; i < size; ++i) {
        const float t = i - middle;
        line += d_window[i] * d_turned[i];
        slope += d_window[i] * t * d_turned[i];
        spread += d_window[i] * t * t;
    }
    slope /= spread;
    sample square;
    float line_variance = 0, square_variance = 0;
    for (int i = 0; i < size; i += 2) {
        const sample first = d_turned[i] - line - (i - middle) * slope;
        const sample second = d_turned[i + 1] - line - (i + 1 - middle) * slope;
        const sample term = d_window[i] * (squared(first) + squared(second));
        square += term;
        square_variance += std::norm(term);
        line_variance += std::norm(d_window[i] * (first + second));
    }
    const double power = std::norm(line) + tiny;
    seen.line = line;
    seen.line_snr = power / (overlap * line_variance + tiny) - 1;
    seen.line_frequency = seen.frequency + std::imag(slope * std::conj(line)) / power / (2 * M_PI);
    seen.square = square;
    seen.square_variance = overlap * square_variance + tiny;
}

} // namespace gr::eppm::link::carrier
