// SPDX-License-Identifier: GPL-3.0-or-later
// Moves rows of slots about, a whole vector at a time. Each function writes n rows to `out`.
#pragma once

#include "kernels/simd/targets.h"
#include <cstdint>

namespace gr::eppm::kernels
{

//! Floats that slide_rows() may read past the end of a row.
constexpr size_t row_padding = max_lanes;

//! Row i of the output is the `width` floats from origin - shifts[i].
void slide_rows(const float* origin, size_t width, const int32_t* shifts, size_t n, float* out);

//! Each row of `width` floats is followed by zeros, to make `padded` floats.
void pad_rows(const float* in, size_t width, size_t padded, size_t n, float* out);

//! out[i] = in[order[i]] within each row of `width` floats.
void reorder_rows(const float* in, const int32_t* order, size_t width, size_t n, float* out);

} // namespace gr::eppm::kernels
