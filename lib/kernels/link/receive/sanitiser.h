// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <cmath>

namespace gr::eppm::link
{

//! Replaces each sample that is NaN, infinite or absurdly large by the one before it.
class sanitiser
{
public:
    //! Returns `count` usable samples, which last until the next call or as long as `samples` do.
    const float* apply(const float* samples, size_t count)
    {
        constexpr float largest = 1e15f; // Sums of squares stay finite.
        if (!all_within(samples, count, largest)) {
            d_mended.assign(samples, samples + count);
            for (auto& sample : d_mended)
                d_last = sample = std::abs(sample) < largest ? sample : d_last;
            return d_mended.data();
        }
        if (count)
            d_last = samples[count - 1];
        return samples;
    }

private:
    float d_last = 0;
    floats d_mended;
};

} // namespace gr::eppm::link
