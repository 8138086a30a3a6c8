// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/air_codes.h>
#include <gnuradio/eppm/scheme.h>
#include <gnuradio/sync_block.h>
#include <optional>

namespace gr::eppm
{

/*!
 * PDUs to samples of light: bias + amplitude * light, with the light from 0 to 1.
 *
 * The message inputs are "pdus" and "dimming". Setters take effect between packets.
 */
class packet_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_tx>;

    struct settings {
        //! Of several, each packet has the one whose duty is nearest to the dimming level.
        std::vector<scheme::sptr> schemes;
        air_codes standard_codes;
        double samples_per_slot = 4;
        bool fec = true;
        std::optional<double> dimming;
        bool continuous = false; //!< Idle light between packets, in place of tagged bursts.
        double amplitude = 0.8;
        double bias = 0;
        std::vector<int32_t> permutation;
        int overlap = 1;
        int64_t padding = 2048; //!< Dark samples after each burst, or after a continuous stream.
    };

    static sptr make(const settings& given);

    //! Queues a payload. False if 16 others were still waiting after `timeout` seconds.
    virtual bool send(std::vector<uint8_t> payload, double timeout) = 0;
    //! Ends the stream once everything queued has been sent.
    virtual void finish() = 0;

    virtual void set_dimming(std::optional<double> level) = 0;
    virtual void set_fec(bool fec) = 0;
    virtual void set_amplitude(double amplitude) = 0;
    virtual void set_bias(double bias) = 0;
    //! Both at once, for a change that would be out of range halfway.
    virtual void set_levels(double amplitude, double bias) = 0;

    virtual size_t queued() = 0;
    virtual uint64_t packets_sent() const = 0;
    //! Messages that were not a valid PDU or dimming level. Each is logged.
    virtual uint64_t bad_messages() const = 0;
};

} // namespace gr::eppm
