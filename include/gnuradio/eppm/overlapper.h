// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::eppm
{

/*!
 * q slots to q + v - 1: the full convolution of each symbol with the pulse, times the gain.
 * An empty pulse is v ones.
 *
 * With `leds` above zero there are that many outputs, each an on-off drive for one LED, and their
 * sum is that waveform. A slot at 1.0 then lights `steps` LEDs: n, for multilevel EPPM.
 */
class overlapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<overlapper>;
    static sptr make(int q, int v, const std::vector<float>& pulse = {}, double gain = 1.0,
                     int leds = 0, int steps = 1);
};

//! q + v - 1 slots back to q, by least squares, after taking off the background.
class deoverlapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deoverlapper>;
    static sptr make(int q, int v, const std::vector<float>& pulse = {}, double background = 0.0);

    virtual void set_background(double background) = 0;
};

} // namespace gr::eppm
