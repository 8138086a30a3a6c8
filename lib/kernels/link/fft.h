// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Discrete Fourier transforms by FFTW, unscaled. Any thread may call them.

#include <complex>
#include <vector>

namespace gr::eppm::link
{

using complexes = std::vector<std::complex<float>>;

//! The smallest power of two that is at least `count`.
size_t fft_size(size_t count);

//! Bins 0 to size / 2 of `x`, which is padded with zeros to `size` samples.
complexes real_fft(const std::vector<float>& x, size_t size);

//! The `size` real samples whose first bins are `bins`; the bins that are missing are zero.
std::vector<float> inverse_real_fft(const complexes& bins, size_t size);

//! The `size` bins of `x`, which is padded with zeros. Valid until this thread's next kernel.
const std::complex<float>* complex_fft(const complexes& x, size_t size);

} // namespace gr::eppm::link
