// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/eppm/air_codes.h>
#include <gnuradio/eppm/scheme.h>

namespace gr::eppm
{

/*!
 * Samples of any gain, offset and polarity to PDUs, on the message output "pdus".
 *
 * Each PDU's dict has snr_db, clock_ppm, sample_offset, dimming, inverted and air_format.
 */
class packet_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_rx>;

    //! `samples_per_slot` is the sample rate over the sender's slot rate, right to within 0.5%.
    //! `standard_codes` are those that a header can name.
    //! `own_scheme` may be null and `permutation` empty, unless the sender has them.
    static sptr make(double samples_per_slot, const air_codes& standard_codes,
                     const scheme::sptr& own_scheme, const std::vector<int32_t>& permutation);

    //! Preambles found. Each ends as a bad header, a bad CRC or a packet.
    virtual uint64_t detections() const = 0;
    //! Headers that were damaged, or that name something this receiver does not have.
    virtual uint64_t bad_headers() const = 0;
    //! Payloads that were damaged or cut short.
    virtual uint64_t bad_crcs() const = 0;
    //! PDUs delivered.
    virtual uint64_t packets() const = 0;
    //! The other lamps whose light is being cancelled. Of each, the frequency in cycles a sample,
    //! and the swing from peak to peak in the input's unit.
    virtual std::vector<std::pair<double, double>> lamps() const = 0;
};

} // namespace gr::eppm
