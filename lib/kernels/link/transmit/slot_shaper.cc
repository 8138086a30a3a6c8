// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/transmit/slot_shaper.h"

#include "kernels/link/format/spline.h"
#include <algorithm>

namespace gr::eppm::link
{

void slot_shaper::shape(const floats& light, floats& samples)
{
    d_ratio < 1 ? share(light, samples) : average(light, samples);
}

void slot_shaper::average(const floats& light, floats& samples)
{
    size_t at = samples.size();
    samples.resize(at + static_cast<size_t>(light.size() * d_ratio) + 3);
    for (const float slot : light) {
        const double end = d_filled + d_ratio;
        const size_t whole = static_cast<size_t>(end);
        samples[at] = static_cast<float>(d_light[0] + (1 - d_filled) * slot);
        std::fill_n(&samples[at + 1], whole - 1, slot);
        at += whole;
        d_filled = end - whole;
        d_light[0] = d_filled * slot;
    }
    samples.resize(at);
}

void slot_shaper::share(const floats& light, floats& samples)
{
    for (const float slot : light) {
        if (slot != 0) {
            const auto shares = cubic_spline(d_filled);
            for (size_t i = 0; i < shares.size(); ++i)
                d_light[i] += d_ratio * slot * shares[i];
        }
        d_filled += d_ratio;
        if (d_filled >= 1) {
            d_filled -= 1;
            samples.push_back(std::min(static_cast<float>(d_light[0]), 1.0f));
            d_light = {d_light[1], d_light[2], d_light[3], 0};
        }
    }
}

void slot_shaper::flush(floats& samples)
{
    const size_t begun = d_ratio < 1 ? d_light.size() : d_filled > 0;
    samples.insert(samples.end(), d_light.begin(), d_light.begin() + begun);
    d_filled = 0;
    d_light = {};
}

} // namespace gr::eppm::link
