// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

//! The inverse of bytes_to_symbols. A symbol out of range is logged and ends the stream.
class symbols_to_bytes : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbols_to_bytes>;
    /*!
     * \param scheme the modulation, whose size() is the base of the symbols
     * \param group  symbols that carry their bits together, from 1 to limits::group
     */
    static sptr make(const scheme::sptr& scheme, int group = 1);

    //! Groups of this run whose value is never sent. Each is an error, and yields its low bits.
    virtual uint64_t unused_groups() = 0;
};

} // namespace gr::eppm
