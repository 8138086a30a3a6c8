// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

/*!
 * Slots as received to the likeliest symbol, for a known channel, permutation and pulse, with the
 * tails of earlier decisions fed back. An empty permutation or pulse is none.
 *
 * More `survivors` keep more decision histories, so that a symbol's tail counts too.
 */
class ml_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ml_decoder>;
    static sptr make(const scheme::sptr& scheme, const std::vector<float>& taps, double signal,
                     double background, const std::vector<int32_t>& permutation = {},
                     const std::vector<float>& pulse = {}, int cursor = 0, int survivors = 1);

    virtual void set_signal(double signal) = 0;
    virtual void set_background(double background) = 0;
};

} // namespace gr::eppm
