// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/detector.h"

#include "kernels/simd/fir.h"
#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{
namespace
{

// A block and its preamble are shorter than a frame, so no frame waits for later input.
constexpr size_t block = 1280;
constexpr size_t window = preamble_slots + 1; // The slots whose energy is the reference.
constexpr size_t span = block + window;
constexpr size_t local_slots = 7;
constexpr size_t peak_width = 32;

// The squared coefficient that noise passes about once in 4,000 slots. The synchroniser's
// stricter test follows.
constexpr float threshold = 0.075f;

constexpr float local = -1.0f / local_slots;
const floats less_local_mean{local, local, local, 1 + local, local, local, local};

//! Turns x[i] into the sum of `window` values from there. Unlike a running sum, this
//! forgets a huge value as soon as it has left the window.
void sum_windows(floats& x, floats& scratch)
{
    constexpr size_t third = window / 3;
    static_assert(window == 3 * 64);
    for (size_t width = 1; width < third; width *= 2) {
        for (size_t i = 0; i + width < span; ++i)
            scratch[i] = x[i] + x[i + width];
        x.swap(scratch);
    }
    for (size_t i = 0; i < block; ++i)
        scratch[i] = x[i] + x[i + third] + x[i + 2 * third];
    x.swap(scratch);
}

} // namespace

detector::detector()
    : d_pattern(preamble().rbegin(), preamble().rend()), d_slots(span + local_slots - 1),
      d_detail(span), d_energy(span), d_sums(span), d_scores{floats(block), floats(block)}
{
    for (auto& slot : d_pattern)
        slot = (2 * slot - 1) / std::sqrt(static_cast<float>(preamble_slots));
}

void detector::scan(const sampler& input, std::vector<double>& finds)
{
    const double ratio = input.samples_per_slot();
    while (input.has((d_next_slot + static_cast<double>(d_slots.size())) * ratio)) {
        correlate(input, d_next_slot * ratio, d_scores[0]);
        correlate(input, (d_next_slot + 0.5) * ratio, d_scores[1]);
        pick_peaks(ratio, finds);
        d_next_slot += block;
    }
}

double detector::horizon(const sampler& input) const
{
    return (d_next_slot - (peak_width + 1.0)) * input.samples_per_slot();
}

void detector::correlate(const sampler& input, double start, floats& scores)
{
    const double ratio = input.samples_per_slot();
    input.read(start - local_slots / 2 * ratio, ratio, d_slots.size(), d_slots.data());
    kernels::fir(&d_slots[local_slots - 1], span, less_local_mean, 0, d_detail.data());
    kernels::fir(&d_detail[preamble_slots - 1], block, d_pattern, 0, scores.data());
    for (size_t i = 0; i < span; ++i)
        d_energy[i] = d_detail[i] * d_detail[i];
    sum_windows(d_energy, d_sums);
    for (size_t i = 0; i < block; ++i)
        scores[i] = scores[i] * scores[i] / (d_energy[i] + 1e-36f);
}

void detector::pick_peaks(double samples_per_slot, std::vector<double>& finds)
{
    const auto quiet = [](const floats& scores) {
        return all_within(scores.data(), block, threshold);
    };
    if (d_peak == 0 && quiet(d_scores[0]) && quiet(d_scores[1]))
        return;
    for (size_t i = 0; i < block; ++i) {
        const double slot = d_next_slot + static_cast<int64_t>(i);
        if (d_peak > 0 && slot > d_peak_slot + peak_width) {
            finds.push_back(d_peak_slot * samples_per_slot);
            d_peak = 0;
        }
        const float score = std::max(d_scores[0][i], d_scores[1][i]);
        if (score > threshold && score > d_peak) {
            d_peak = score;
            d_peak_slot = slot + (d_scores[1][i] > d_scores[0][i] ? 0.5 : 0);
        }
    }
}

} // namespace gr::eppm::link
