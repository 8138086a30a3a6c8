// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/fft.h"

#include "kernels/simd/targets.h"

#include <algorithm>
#include <fftw3.h>
#include <gnuradio/fft/fft.h>
#include <map>

namespace gr::eppm::link
{
namespace
{

enum class transform { real, inverse_real, complex };

//! Plans are estimated. gr-fft's are timed, which takes seconds and varies from run to run.
fftwf_plan plan_for(transform kind, size_t size, float* in, float* out)
{
    static std::mutex guard;
    static auto& plans = *new std::map<std::pair<transform, size_t>, fftwf_plan>;
    const std::lock_guard lock(guard);
    fftwf_plan& plan = plans[{kind, size}];
    if (plan)
        return plan;
    const std::lock_guard planning(fft::planner::mutex());
    const auto from = reinterpret_cast<fftwf_complex*>(in);
    const auto to = reinterpret_cast<fftwf_complex*>(out);
    const int n = static_cast<int>(size);
    if (kind == transform::real)
        return plan = fftwf_plan_dft_r2c_1d(n, in, to, FFTW_ESTIMATE);
    if (kind == transform::inverse_real)
        return plan = fftwf_plan_dft_c2r_1d(n, from, out, FFTW_ESTIMATE);
    return plan = fftwf_plan_dft_1d(n, from, to, FFTW_FORWARD, FFTW_ESTIMATE);
}

//! Transforms `count` floats, padded with zeros, and returns the result in scratch memory.
float* run(transform kind, size_t size, const void* values, size_t count)
{
    const size_t room =
        kernels::round_up(kind == transform::complex ? 2 * size : size + 2, kernels::max_lanes);
    float *in = kernels::scratch(2 * room), *out = in + room;
    const fftwf_plan plan = plan_for(kind, size, in, out);
    const auto end = std::copy_n(static_cast<const float*>(values), std::min(count, room), in);
    std::fill(end, out, 0.0f);
    const auto from = reinterpret_cast<fftwf_complex*>(in);
    const auto to = reinterpret_cast<fftwf_complex*>(out);
    if (kind == transform::real)
        fftwf_execute_dft_r2c(plan, in, to);
    else if (kind == transform::inverse_real)
        fftwf_execute_dft_c2r(plan, from, out);
    else
        fftwf_execute_dft(plan, from, to);
    return out;
}

} // namespace

size_t fft_size(size_t count)
{
    size_t size = 2;
    while (size < count)
        size *= 2;
    return size;
}

complexes real_fft(const std::vector<float>& x, size_t size)
{
    const auto bins =
        reinterpret_cast<std::complex<float>*>(run(transform::real, size, x.data(), x.size()));
    return {bins, bins + size / 2 + 1};
}

std::vector<float> inverse_real_fft(const complexes& bins, size_t size)
{
    const float* x = run(transform::inverse_real, size, bins.data(), 2 * bins.size());
    return {x, x + size};
}

const std::complex<float>* complex_fft(const complexes& x, size_t size)
{
    return reinterpret_cast<std::complex<float>*>(
        run(transform::complex, size, x.data(), 2 * x.size()));
}

} // namespace gr::eppm::link
