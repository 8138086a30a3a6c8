// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

//! length() slots to the nearest symbol. An optional second output gives z, one vector of
//! length() floats a symbol. Only multilevel EPPM, OOK and PAM need the signal and background.
class correlation_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<correlation_decoder>;
    static sptr make(const scheme::sptr& scheme, double signal = 1.0, double background = 0.0);

    virtual void set_signal(double signal) = 0;
    virtual void set_background(double background) = 0;
};

} // namespace gr::eppm
