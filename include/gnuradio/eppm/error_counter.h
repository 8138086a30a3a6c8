// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/scheme.h>
#include <gnuradio/sync_block.h>

namespace gr::eppm
{

/*!
 * Compares the symbols sent, on input 0, with those received, on input 1.
 *
 * Bit errors are those that symbols_to_bytes would deliver. Up to four optional float outputs give,
 * for each symbol: the bit error rate, the symbol error rate, the bit errors and the symbol errors.
 * The totals are logged when the graph stops. A symbol out of range is logged and ends the stream.
 */
class error_counter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<error_counter>;
    /*!
     * \param scheme that of the int32 symbols; or none, for inputs of bytes, each a symbol of 8
     * bits \param group  symbols that carry their bits together, as in bytes_to_symbols \param
     * window symbols that the two rate outputs look back over; 0 for all
     */
    static sptr make(const scheme::sptr& scheme = nullptr, int group = 1, int window = 0);

    //! Totals since the start or reset(), whatever the window. A rate of nothing is 0.
    virtual uint64_t bits() = 0;
    virtual uint64_t bit_errors() = 0;
    virtual double ber() = 0;
    virtual uint64_t symbols() = 0;
    virtual uint64_t symbol_errors() = 0;
    virtual double ser() = 0;
    //! Zeroes the counts.
    virtual void reset() = 0;
};

} // namespace gr::eppm
