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
    //! Replaces `out` by `count` usable samples.
    void apply(const float* samples, size_t count, floats& out)
    {
        constexpr float largest = 1e15f; // Sums of squares stay finite.
        out.assign(samples, samples + count);
        if (!all_within(samples, count, largest))
            for (auto& sample : out)
                d_last = sample = std::abs(sample) < largest ? sample : d_last;
        if (count)
            d_last = out.back();
    }

private:
    float d_last = 0;
};

} // namespace gr::eppm::link
