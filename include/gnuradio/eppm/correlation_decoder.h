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
    /*!
     * \param scheme     the transmitter's
     * \param signal     photoelectrons (or volts) from a slot that was sent at 1.0; above zero
     * \param background photoelectrons (or volts) in every slot
     */
    static sptr make(const scheme::sptr& scheme, double signal = 1.0, double background = 0.0);

    //! Each takes photoelectrons, as make() does, and ends follow_channel().
    virtual void set_signal(double signal) = 0;
    virtual void set_background(double background) = 0;
    //! Takes the levels from the poisson_channel upstream, as they change. Echoes count by their
    //! mean.
    virtual void follow_channel() = 0;
};

} // namespace gr::eppm
