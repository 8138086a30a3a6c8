// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/sampler.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace gr::eppm::link
{
namespace
{

constexpr int lobes = 4;
constexpr float largest_sample = 1e15f; // Sums of squares stay finite.
constexpr double fixed_one = 4294967296.0;

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(M_PI * x) / (M_PI * x); }

//! The mean of Lanczos interpolators that are spread over one slot around `centre`.
std::vector<double> slot_filter(double ratio, double centre, size_t taps)
{
    std::vector<double> weights(taps);
    const long points = std::lround(ratio);
    for (long point = 0; point < points; ++point) {
        const double at = centre + (point - (points - 1) / 2.0) * ratio / points;
        for (long tap = std::lround(std::floor(at)) - lobes + 1; tap < at + lobes; ++tap)
            weights.at(tap) += sinc(tap - at) * sinc((tap - at) / lobes);
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (auto& weight : weights)
        weight /= total;
    return weights;
}

} // namespace

sampler::sampler(double samples_per_slot)
    : d_ratio(checked_samples_per_slot(samples_per_slot)),
      d_taps(whole_vectors(static_cast<size_t>(std::ceil(d_ratio)) + 2 * lobes)),
      d_phases(static_cast<size_t>(std::ceil(256 / d_ratio)))
{
    for (size_t phase = 0; phase < d_phases; ++phase) {
        const double centre = d_taps / 2 - 1 + static_cast<double>(phase) / d_phases;
        const auto weights = slot_filter(d_ratio, centre, d_taps);
        d_bank.insert(d_bank.end(), weights.begin(), weights.end());
    }
}

void sampler::append(const float* samples, size_t count)
{
    if (count == 0)
        return;
    const auto usable = [](float x) { return std::abs(x) < largest_sample; };
    if (d_samples.empty()) {
        d_samples.assign(static_cast<size_t>(history_slots * d_ratio) + d_taps,
                         usable(samples[0]) ? samples[0] : 0);
        d_first = -static_cast<int64_t>(d_samples.size());
    }
    d_samples.insert(d_samples.end(), samples, samples + count);
    if (all_within(samples, count, largest_sample))
        return;
    for (size_t i = d_samples.size() - count; i < d_samples.size(); ++i)
        if (!usable(d_samples[i]))
            d_samples[i] = d_samples[i - 1];
}

void sampler::extend(size_t slots)
{
    if (!d_samples.empty())
        d_samples.resize(d_samples.size() + static_cast<size_t>(slots * d_ratio),
                         float{d_samples.back()});
}

double sampler::offset_of(double instant) const
{
    return instant - d_first - (d_taps / 2 - 1) + 0.5 / d_phases;
}

bool sampler::has(double instant) const
{
    return offset_of(instant) + d_taps + 1 < d_samples.size();
}

void sampler::read(double start, double step, size_t count, float* out) const
{
    const double offset = offset_of(start);
    if (!(offset >= 0 && step > 0 && offset + (count - 1.0) * step + d_taps < d_samples.size()))
        throw std::out_of_range("the receiver read outside its samples");
    resample({d_bank.data(), d_taps, d_phases}, d_samples.data(),
             static_cast<uint64_t>(offset * fixed_one), static_cast<uint64_t>(step * fixed_one),
             count, out);
}

void sampler::release(double instant)
{
    // Waiting until most of the buffer is stale keeps the cost of moving the rest small.
    const double stale = std::min(offset_of(instant), static_cast<double>(d_samples.size())) - 1;
    if (stale < 0.75 * d_samples.size())
        return;
    d_samples.erase(d_samples.begin(), d_samples.begin() + static_cast<ptrdiff_t>(stale));
    d_first += static_cast<int64_t>(stale);
}

} // namespace gr::eppm::link
