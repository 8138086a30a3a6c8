// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/transmit/slot_shaper.h"

#include <algorithm>
#include <gnuradio/eppm/limits.h>

namespace gr::eppm::link
{

slot_shaper::slot_shaper(double samples_per_slot)
    : d_ratio(checked_samples_per_slot(samples_per_slot, limits::least_samples_per_slot))
{
}

void slot_shaper::shape(const floats& light, floats& samples)
{
    size_t at = samples.size();
    samples.resize(at + static_cast<size_t>(light.size() * d_ratio) + 2);
    for (const float slot : light) {
        const double end = d_filled + d_ratio;
        const size_t whole = static_cast<size_t>(end);
        samples[at] = static_cast<float>(d_light + (1 - d_filled) * slot);
        std::fill_n(&samples[at + 1], whole - 1, slot);
        at += whole;
        d_filled = end - whole;
        d_light = d_filled * slot;
    }
    samples.resize(at);
}

void slot_shaper::flush(floats& samples)
{
    if (d_filled > 0)
        samples.push_back(static_cast<float>(d_light));
    d_filled = d_light = 0;
}

} // namespace gr::eppm::link
