// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::eppm
{

/*!
 * q slots to q + v - 1: the full convolution of each symbol with the pulse, times the gain.
 */
class overlapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<overlapper>;
    /*!
     * \param q     slots in a symbol at the input
     * \param v     slots that one pulse lasts
     * \param pulse its shape, as v values; empty for v ones
     * \param gain  a factor on the light
     * \param leds  0 for one output; or that many, each an on-off drive for one LED, whose sum is
     *              the waveform
     * \param steps LEDs that a slot at 1.0 lights: n, for multilevel EPPM
     */
    static sptr make(int q, int v, const std::vector<float>& pulse = {}, double gain = 1.0,
                     int leds = 0, int steps = 1);

    virtual double gain() const = 0;
};

//! q + v - 1 slots back to q, by least squares, after taking off the background.
class deoverlapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deoverlapper>;
    /*!
     * \param q          slots in a symbol at the output
     * \param v          slots that one pulse lasts
     * \param pulse      its shape, as v values; empty for v ones
     * \param background photoelectrons in every slot
     */
    static sptr make(int q, int v, const std::vector<float>& pulse = {}, double background = 0.0);

    //! Takes photoelectrons, as make() does, and ends follow_channel().
    virtual void set_background(double background) = 0;
    //! Takes the background from the poisson_channel upstream, as it changes.
    virtual void follow_channel() = 0;
};

} // namespace gr::eppm
