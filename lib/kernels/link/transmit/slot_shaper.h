// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

//! Rectangular slots to samples at any ratio. A sample is the mean light over its interval,
//! so it never overshoots, and an edge keeps its place within a sample.
class slot_shaper
{
public:
    explicit slot_shaper(double samples_per_slot);

    //! Appends the samples that these slots complete.
    void shape(const floats& light, floats& samples);

    //! Completes a part-filled sample with darkness.
    void flush(floats& samples);

private:
    double d_ratio;
    double d_filled = 0, d_light = 0; // Of the sample in progress.
};

} // namespace gr::eppm::link
