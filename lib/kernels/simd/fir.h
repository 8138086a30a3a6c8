// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::eppm::kernels
{

/*!
 * out[i] = offset + the sum over l of taps[l] * in[i - l], for i = 0 .. n - 1.
 *
 * The taps.size() - 1 floats before `in` are read too. The result is the same, to the bit, on
 * every SIMD target and however a stream is cut.
 */
void fir(const float* in, size_t n, const std::vector<float>& taps, float offset, float* out);

} // namespace gr::eppm::kernels
