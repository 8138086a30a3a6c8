// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Small inner loops, dispatched to the best SIMD target at run time.

#include "kernels/simd/targets.h"

#include <cstdint>

namespace gr::eppm::kernels
{

//! `count` floats, rounded up to fill the vectors of any target.
constexpr size_t whole_vectors(size_t count) { return round_up(count, max_lanes); }

//! `value` within plus and minus `limit`; NaN gives minus `limit`.
template <class Real>
Real limited(Real value, Real limit)
{
    const Real above = value > -limit ? value : -limit;
    return above < limit ? above : limit;
}

//! The mean of the `count` values at `x`.
float mean(const float* x, size_t count);

//! The sum of x[i] * y[i], over `count` values.
float dot(const float* x, const float* y, size_t count);

//! Whether every value is finite and smaller in size than `limit`.
bool all_within(const float* x, size_t count, float limit);

//! out = bias + x * matrix, for a matrix of `rows` rows; `width` is in whole vectors.
void affine(const float* x, size_t rows, const float* matrix, const float* bias, size_t width,
            float* out);

} // namespace gr::eppm::kernels
