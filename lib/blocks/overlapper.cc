// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_follower.h"
#include "blocks/symbol_block.h"
#include "kernels/checks.h"
#include "kernels/schemes/overlap.h"
#include <cmath>
#include <gnuradio/eppm/overlapper.h>

namespace gr::eppm
{
namespace
{

class overlapper_impl : public overlapper, public symbol_block
{
public:
    overlapper_impl(const kernels::overlap& kernel, double gain)
        : gr::block("overlapper", one_stream_of<float>(), one_stream_of<float>()),
          symbol_block(kernel.q(), kernel.length()), d_kernel(kernel), d_gain(gain)
    {
    }

    double gain() const override { return d_gain; }

private:
    size_t convert(const void* in, size_t n, gr_vector_void_star& outputs) override
    {
        d_kernel.apply(static_cast<const float*>(in), n, static_cast<float*>(outputs[0]));
        return n;
    }

    const kernels::overlap d_kernel;
    const double d_gain;
};

class led_overlapper : public overlapper, public symbol_block
{
public:
    led_overlapper(const kernels::led_array& kernel, int q, int v, double gain, int leds)
        : gr::block("overlapper", one_stream_of<float>(),
                    gr::io_signature::make(leds, leds, sizeof(float))),
          symbol_block(q, q + v - 1), d_kernel(kernel), d_q(q), d_gain(gain), d_drives(leds)
    {
    }

    double gain() const override { return d_gain; }

private:
    size_t convert(const void* in, size_t n, gr_vector_void_star& outputs) override
    {
        for (size_t led = 0; led < d_drives.size(); led++)
            d_drives[led] = static_cast<float*>(outputs[led]);
        const size_t shown = d_kernel.drive(static_cast<const float*>(in), n, d_drives.data());
        if (shown < n)
            d_logger->error(
                "the symbol at position {:d} cannot be shown on {:d} on-off LEDs: set leds "
                "to led_count(), and steps to the scheme's n",
                nitems_read(0) / d_q + shown, d_drives.size());
        return shown;
    }

    kernels::led_array d_kernel;
    const int d_q;
    const double d_gain;
    std::vector<float*> d_drives;
};

class deoverlapper_impl : public deoverlapper, public symbol_block
{
public:
    explicit deoverlapper_impl(kernels::deoverlap kernel)
        : gr::block("deoverlapper", one_stream_of<float>(), one_stream_of<float>()),
          symbol_block(kernel.length(), kernel.q()), d_kernel(std::move(kernel))
    {
        if (d_kernel.noise_gain() > 1e4) // 40 dB is more than a link has to spare
            d_logger->warn(
                "undoing this pulse raises the noise by {:.0f} dB: use ml_decoder instead",
                10 * std::log10(d_kernel.noise_gain()));
    }

    void set_background(double background) override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_kernel.set_background(background);
        d_follower.enable(false);
    }

    void follow_channel() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_follower.enable(true);
    }

    bool start() override
    {
        {
            gr::thread::scoped_lock guard(d_setlock);
            d_follower.forget();
        }
        return symbol_block::start();
    }

private:
    size_t convert(const void* in, size_t n, gr_vector_void_star& outputs) override
    {
        if (const auto channel = d_follower.news(*this, *d_logger))
            d_kernel.set_background(channel->at.background);
        d_kernel.apply(static_cast<const float*>(in), n, static_cast<float*>(outputs[0]));
        return n;
    }

    kernels::deoverlap d_kernel;
    channel_follower d_follower;
};

} // namespace

overlapper::sptr overlapper::make(int q, int v, const std::vector<float>& pulse, double gain,
                                  int leds, int steps)
{
    if (leds == 0)
        return gnuradio::make_block_sptr<overlapper_impl>(kernels::overlap(q, v, pulse, gain),
                                                          gain);
    if (kernels::pulse_or_ones(v, pulse) != kernels::pulse_or_ones(v, {}))
        kernels::refuse("on-off LED drives are rectangular: give leds or a pulse, not both");
    return gnuradio::make_block_sptr<led_overlapper>(kernels::led_array(q, v, gain, leds, steps), q,
                                                     v, gain, leds);
}

deoverlapper::sptr deoverlapper::make(int q, int v, const std::vector<float>& pulse,
                                      double background)
{
    return gnuradio::make_block_sptr<deoverlapper_impl>(
        kernels::deoverlap(q, v, pulse, background));
}

} // namespace gr::eppm
