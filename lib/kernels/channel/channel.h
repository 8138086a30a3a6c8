// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/simd/targets.h"
#include <cstdint>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm::kernels
{

/*!
 * out[n] ~ Poisson(signal * the sum over l of taps[l] * in[n + cursor - l] + background).
 *
 * It is dark before and after the stream. Negative or NaN input is dark too.
 */
class channel
{
public:
    channel(const std::vector<float>& taps, levels at, uint64_t seed, int cursor);

    levels get_levels() const { return d_levels; }
    void set_levels(levels at);
    //! Without noise, the output is the mean.
    void set_noise(bool on) { d_noise = on; }
    //! The standard deviation of Gaussian noise that is added to the counts.
    void set_receiver_noise(double deviation);

    size_t max_output(size_t n) const { return n > 0 ? n : d_cursor; }
    //! The output runs `cursor` slots behind.
    size_t push(const float* light, size_t n, float* out);
    //! Writes the slots that are still owed, and starts a new stream.
    size_t finish(float* out);

private:
    size_t advance(size_t n, float* out);

    std::vector<float> d_taps;
    std::vector<float> d_scaled_taps;
    levels d_levels;
    uint64_t d_seed;
    size_t d_cursor;
    bool d_noise = true;
    float d_deviation = 0;

    size_t d_history;
    size_t d_to_skip;
    uint64_t d_position = 0;
    aligned_floats d_light; // the history, then one chunk
    aligned_floats d_means;
};

} // namespace gr::eppm::kernels
