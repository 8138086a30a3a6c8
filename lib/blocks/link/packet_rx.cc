// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/eppm/packet_rx.h>

#include "kernels/link/receive/receiver.h"

#include <boost/thread/thread.hpp>
#include <chrono>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <utility>

namespace gr::eppm
{
namespace
{

constexpr size_t backlog_limit = 256;

pmt::pmt_t to_pdu(const link::packet& packet)
{
    auto quality = pmt::make_dict();
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        quality = pmt::dict_add(quality, pmt::intern(key), value);
    };
    add("snr_db", pmt::from_double(packet.snr_db));
    add("clock_ppm", pmt::from_double(packet.clock_ppm));
    add("sample_offset", pmt::from_uint64(packet.sample_offset));
    add("dimming", pmt::from_double(packet.dimming));
    add("air_format", pmt::from_long(packet.air_format));
    add("inverted", pmt::from_bool(packet.inverted));
    const auto& payload = packet.payload;
    return pmt::cons(quality, payload.empty() ? pmt::make_u8vector(0, 0)
                                              : pmt::init_u8vector(payload.size(), payload));
}

class packet_rx_impl final : public packet_rx
{
public:
    packet_rx_impl(double samples_per_slot, link::code_book codes)
        : block("packet_rx", io_signature::make(1, 1, sizeof(float)), io_signature::make(0, 0, 0)),
          d_receiver(samples_per_slot, std::move(codes))
    {
        message_port_register_out(d_pdus);
    }

    uint64_t detections() const override { return counts().detections; }
    uint64_t bad_headers() const override { return counts().bad_headers; }
    uint64_t bad_crcs() const override { return counts().bad_crcs; }
    uint64_t packets() const override { return counts().packets; }

    std::vector<std::pair<double, double>> lamps() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_lamps;
    }

    // The scheduler never calls a sink without input. So one sample is left in the buffer, to
    // be called with at the end of the stream.
    void forecast(int, gr_vector_int& needed) override
    {
        needed[0] = detail()->input(0)->done() ? 1 : 2;
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const bool last = is_last(available[0]);
        const int count = last ? available[0] : available[0] - 1;
        publish(d_receiver.push(static_cast<const float*>(inputs[0]), count));
        consume_each(count);
        if (last) {
            publish(d_receiver.finish());
            wait_for_readers(0); // Else one may see "done" before its last PDU.
        }
        return 0;
    }

    bool stop() override
    {
        // Nothing can be waited for here, and the next run begins a new stream.
        const auto packets = d_receiver.finish();
        for (const auto& packet : counted(packets))
            message_port_pub(d_pdus, to_pdu(packet));
        return true;
    }

private:
    link::receiver_counts counts() const
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    bool is_last(int available) const
    {
        const auto reader = detail()->input(0);
        const gr::thread::scoped_lock lock(*reader->mutex());
        return reader->done() && reader->items_available() == available;
    }

    const std::vector<link::packet>& counted(const std::vector<link::packet>& packets)
    {
        const std::lock_guard lock(d_mutex);
        d_counts = d_receiver.counts();
        d_lamps.clear();
        for (const auto& lamp : d_receiver.lamps())
            d_lamps.emplace_back(lamp.frequency, lamp.swing);
        return packets;
    }

    void publish(const std::vector<link::packet>& packets)
    {
        for (const auto& packet : counted(packets))
            message_port_pub(d_pdus, to_pdu(packet));
        if (!packets.empty())
            wait_for_readers(backlog_limit);
        if (d_receiver.refusal() != d_logged_refusal) {
            d_logged_refusal = d_receiver.refusal();
            d_logger->warn("packets are skipped: {:s}", d_logged_refusal);
        }
    }

    //! The longest queue of a block that still handles this one's PDUs.
    size_t backlog()
    {
        size_t longest = 0;
        for (auto rest = message_subscribers(d_pdus); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const auto reader = global_block_registry.block_lookup(pmt::caar(rest));
            const auto* block = dynamic_cast<const gr::block*>(reader.get());
            const bool gone = block && block->detail() && block->detail()->done();
            if (!gone && !reader->empty_handled_p(pmt::cdar(rest)))
                longest = std::max(longest, reader->nmsgs(pmt::cdar(rest)));
        }
        return longest;
    }

    //! Message queues have no limit of their own. Stopping the graph interrupts the wait. A reader
    //! whose thread has died cannot be told from a slow one, so a minute's standstill ends it too.
    void wait_for_readers(size_t limit)
    {
        using clock = std::chrono::steady_clock;
        auto last_progress = clock::now();
        for (size_t least = SIZE_MAX, now; (now = backlog()) > limit;) {
            if (now < std::exchange(least, std::min(least, now)))
                last_progress = clock::now();
            if (d_reader_stuck)
                return;
            if ((d_reader_stuck = clock::now() - last_progress > std::chrono::minutes(1)))
                d_logger->warn("the PDUs' reader is stuck, and they are kept in memory for it");
            boost::this_thread::sleep(boost::posix_time::microseconds(200));
        }
        d_reader_stuck = false;
    }

    const pmt::pmt_t d_pdus = pmt::intern("pdus");
    link::receiver d_receiver;
    mutable std::mutex d_mutex;
    link::receiver_counts d_counts;
    std::vector<std::pair<double, double>> d_lamps;
    std::string d_logged_refusal;
    bool d_reader_stuck = false;
};

} // namespace

packet_rx::sptr packet_rx::make(double samples_per_slot, const air_codes& standard_codes,
                                const scheme::sptr& own_scheme,
                                const std::vector<int32_t>& permutation)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(
        samples_per_slot, link::code_book(standard_codes, own_scheme, permutation));
}

} // namespace gr::eppm
