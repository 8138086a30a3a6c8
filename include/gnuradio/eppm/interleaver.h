// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::eppm
{

//! out[i] = in[permutation[i]] within each symbol.
class interleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<interleaver>;
    //! \param permutation each of the slot numbers 0 to Q - 1 once
    static sptr make(const std::vector<int32_t>& permutation);
};

//! Undoes the interleaver that has the same permutation.
class deinterleaver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deinterleaver>;
    //! \param permutation the interleaver's own, not its inverse
    static sptr make(const std::vector<int32_t>& permutation);
};

} // namespace gr::eppm
