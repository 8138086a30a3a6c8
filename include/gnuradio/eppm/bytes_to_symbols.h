// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

//! Packed bytes to int32 symbols. Each `group` symbols carry floor(group * log2 size) bits, and
//! the last group of a finite stream is padded with zeros.
class bytes_to_symbols : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<bytes_to_symbols>;
    /*!
     * \param scheme the modulation, whose size() is the base of the symbols
     * \param group  symbols that carry their bits together, from 1 to limits::group
     */
    static sptr make(const scheme::sptr& scheme, int group = 1);
};

} // namespace gr::eppm
