// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::eppm
{

/*!
 * out[n] ~ Poisson(signal * the sum over l of taps[l] * in[n + cursor - l] + background).
 *
 * It is dark before and after the stream, and negative or NaN input is dark. `receiver_noise` is
 * the standard deviation of added Gaussian noise. Without `noise`, the output is the mean.
 */
class poisson_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<poisson_channel>;
    static sptr make(const std::vector<float>& taps, double signal, double background,
                     uint64_t seed = 0, int cursor = 0, double receiver_noise = 0.0,
                     bool noise = true);

    virtual double signal() = 0;
    virtual double background() = 0;
    virtual void set_signal(double signal) = 0;
    virtual void set_background(double background) = 0;
    virtual void set_receiver_noise(double receiver_noise) = 0;
    virtual void set_noise(bool noise) = 0;
};

} // namespace gr::eppm
