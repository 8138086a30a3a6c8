// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <algorithm>

namespace gr::eppm::link
{

//! Finds the peaks of a detector's score, which comes on the grid of chips and halfway between.
class peak_picker
{
public:
    //! A peak is the highest score for this many chips after it, which covers a room's echoes.
    static constexpr size_t width = 32;

    //! Scores up to `threshold` are noise. The first score is that of chip number `first`.
    peak_picker(float threshold, int64_t first) : d_threshold(threshold), d_next(first) {}

    //! Takes the next `count` scores of each kind, and calls found(place in chips) for each peak.
    template <class Found>
    void push(const float* on, const float* between, size_t count, Found found)
    {
        constexpr size_t run = 128; // Most runs this short are quiet, and are skipped.
        for (size_t first = 0; first < count; first += run) {
            const size_t n = std::min(run, count - first);
            if (d_peak > 0 || !all_within(on + first, n, d_threshold) ||
                !all_within(between + first, n, d_threshold))
                for (size_t i = first; i < first + n; ++i)
                    offer(static_cast<double>(d_next) + i, on[i], between[i], found);
        }
        d_next += count;
    }

    //! No later peak will be before this chip.
    double horizon() const { return d_next - (width + 2.0); }

private:
    template <class Found>
    void offer(double chip, float on, float between, Found& found)
    {
        if (d_peak > 0 && chip > d_peak_chip + width) {
            found(d_peak_chip);
            d_peak = 0;
        }
        const float score = std::max(on, between);
        if (score > d_threshold && score > d_peak) {
            d_peak = score;
            d_peak_chip = chip + (between > on ? 0.5 : 0);
        }
    }

    float d_threshold;
    int64_t d_next;
    float d_peak = 0;
    double d_peak_chip = 0;
};

} // namespace gr::eppm::link
