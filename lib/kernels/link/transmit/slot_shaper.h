// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <array>

namespace gr::eppm::link
{

//! Slots to samples at any ratio, with no overshoot.
//!
//! From 1 sample a slot up, a sample is the mean light over its interval, so an edge keeps its
//! place within a sample. Below that, such a mean would move each slot to the middle of its sample,
//! and overlapped symbols differ by less than that. So each slot is shared among four samples by a
//! cubic B-spline, which keeps the first three moments of the light.
class slot_shaper
{
public:
    explicit slot_shaper(double samples_per_slot) : d_ratio(samples_per_slot) {}

    //! Appends the `samples` that these slots of `light` complete.
    void shape(const floats& light, floats& samples);
    //! Completes the part-filled samples with darkness, and appends them.
    void flush(floats& samples);

private:
    void average(const floats& light, floats& samples);
    void share(const floats& light, floats& samples);

    double d_ratio;
    double d_filled = 0;             // Of the sample in progress.
    std::array<double, 4> d_light{}; // Of that sample, and those after it.
};

} // namespace gr::eppm::link
