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

// Log-odds by which another line must beat one that shows where the carrier was. A carrier does not
// jump, but noise often lifts a sideband of dimmed light above it.
constexpr double loyalty = 15;

//! z × z, without the checks for infinity that keep std::complex from being vectorised.
sample squared(sample z)
{
    return {z.real() * z.real() - z.imag() * z.imag(), 2 * z.real() * z.imag()};
}

double energy(const complexes& x)
{
    const auto floats = reinterpret_cast<const float*>(x.data());
    return kernels::dot(floats, floats, 2 * x.size());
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
    const auto top = std::max_element(from, to);
    const double left = std::log((top[-1] + tiny) / (*top + tiny));
    const double right = std::log((top[1] + tiny) / (*top + tiny));
    const double shift = left + right < 0 ? 0.5 * (left - right) / (left + right) : 0;
    return {top - powers.begin() - middle + std::clamp(shift, -1.0, 1.0), *top,
            static_cast<double>(to - from)};
}

} // namespace

search::search(size_t steps, double reach, double most_drift)
    : d_window(steps), d_bins_each_way(static_cast<size_t>(reach * bins_a_cycle * steps)),
      d_drifts_each_way(std::lround(most_drift * steps * steps / drift_spacing)), d_steady(steps),
      d_squares(steps / 2), d_sums(steps / 4), d_turned(steps)
{
    for (size_t i = 0; i < steps; ++i)
        d_window[i] = static_cast<float>(std::sin(M_PI * (i + 0.5) / steps) * M_PI / 2 / steps);
    d_heights.resize(2 * d_bins_each_way + 1);
    d_line_powers.resize(d_heights.size());
}

sighting search::examine(const sample* y, band likely, bool level)
{
    sighting seen;
    seen.evidence = -std::numeric_limits<double>::infinity();
    for (size_t i = 0; i < drifts(); ++i) {
        const double drift =
            (static_cast<double>(i) - d_drifts_each_way) * drift_spacing / steps() / steps();
        const peak found =
            strongest(without_drift(y, drift), likely, level, drift == 0 ? &seen.highest : nullptr);
        if (const double evidence = found.evidence - std::log(drifts()); evidence > seen.evidence) {
            seen.frequency = found.frequency;
            seen.drift = drift;
            seen.evidence = evidence;
        }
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

//! The spectrum of y itself is searched only if there is a `highest` to fill in.
search::peak search::strongest(const sample* y, band likely, bool level, spectral_line* highest)
{
    // Squares are summed in twos and samples in fours, so one frequency has one bin in both.
    const size_t size = steps();
    const double per_cycle = bins_a_cycle * size;
    for (size_t i = 0; i < size / 2; ++i)
        d_squares[i] = d_window[2 * i] * (squared(y[2 * i]) + squared(y[2 * i + 1]));
    if (level)
        for (size_t i = 0; i < size; ++i)
            d_turned[i] = d_window[i] * squared(y[i]);
    central_powers(level ? d_turned : d_squares, level ? 2 * size : size, d_heights);

    if (highest) {
        for (size_t i = 0; i < size / 4; ++i)
            d_sums[i] =
                d_window[4 * i + 2] * (y[4 * i] + y[4 * i + 1] + y[4 * i + 2] + y[4 * i + 3]);
        central_powers(d_sums, size, d_line_powers);
        const summit line = highest_of(d_line_powers, 0, size);
        *highest = {line.bin / per_cycle, line.height / (overlap * energy(d_sums) + tiny)};
        for (size_t k = 0; k < d_heights.size(); ++k)
            d_heights[k] = std::max(d_heights[k], d_line_powers[k] * d_line_powers[k]);
    }

    const double noise = overlap * energy(d_squares) + tiny;
    const auto within = [&](double centre, double reach) {
        const summit top = highest_of(d_heights, centre, reach);
        return peak{top.bin / per_cycle, top.height / noise - std::log(top.bins)};
    };
    const peak anywhere = within(0, size);
    if (likely.reach < 0)
        return anywhere;
    const peak near = within(likely.centre * per_cycle, likely.reach * per_cycle + 2);
    const double favoured =
        near.evidence > 0 ? near.evidence * likely.favour + loyalty : near.evidence;
    return favoured >= anywhere.evidence ? near : anywhere;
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
