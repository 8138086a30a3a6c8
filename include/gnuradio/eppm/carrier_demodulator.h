// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <optional>

namespace gr::eppm
{

/*!
 * A radio's complex samples to the light that they carry, sample for sample.
 *
 * It finds and follows the carrier, with or without a line of its own, and takes off the radio's DC
 * spike and I/Q imbalance. The light comes out with any gain, offset and sign.
 */
class carrier_demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<carrier_demodulator>;

    //! `sample_rate` is in samples a second and `slot_rate` in slots a second. `offset` is the
    //! carrier less the frequency that the radio is tuned to, in Hz, and may be wrong by a fifth of
    //! the slot rate. |offset| + slot_rate / 2 may be at most sample_rate / 2.
    static sptr make(double sample_rate, double slot_rate, double offset = 0);

    //! How far above `offset` the carrier was last seen, in Hz. Empty until one is seen.
    virtual std::optional<double> frequency_error() const = 0;
};

} // namespace gr::eppm
