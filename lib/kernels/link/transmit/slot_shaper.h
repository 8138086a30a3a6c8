// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <array>

namespace gr::eppm::link
{

//! Slots to samples at any ratio, with no overshoot. A sample is a weighted mean of the light
//! around it.
class slot_shaper
{
public:
    //! For slots of `format`, which each last `samples_per_slot` samples.
    slot_shaper(const air_format& format, double samples_per_slot);

    //! Appends the `samples` that these slots of `light` complete.
    void shape(const floats& light, floats& samples);
    //! Completes the part-filled samples with darkness, and appends them.
    void flush(floats& samples);

private:
    enum class weighting {
        //! The sample's own interval. Slots stay flat, and an edge keeps its place within a sample.
        box,
        //! Two intervals. At a ratio that is not whole, a box aliases 22 dB down, which is more
        //! noise than dense symbols can bear.
        triangle,
        //! A cubic B-spline over four, for slots that are shorter than a sample. It keeps the
        //! light's first three moments, and overlapped symbols differ in little else.
        spline
    };

    void add_boxes(const floats& light, floats& samples);
    void add_triangles(const floats& light, floats& samples);
    void add_splines(const floats& light, floats& samples);

    double d_ratio;
    weighting d_weighting = weighting::box;
    double d_filled = 0;             // Of the sample in progress.
    std::array<double, 4> d_light{}; // Of that sample, and those after it.
};

} // namespace gr::eppm::link
