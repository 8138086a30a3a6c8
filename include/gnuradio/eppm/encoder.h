// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

//! Each int32 symbol to length() float slots. A symbol out of range is logged and ends the stream.
class encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;
    //! \param scheme the modulation. Its slots are light, from 0 (dark) to 1 (the peak).
    static sptr make(const scheme::sptr& scheme);
};

} // namespace gr::eppm
