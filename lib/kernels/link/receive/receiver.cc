// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/receiver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace gr::eppm::link
{
namespace
{

constexpr size_t piece_samples = 16384; // Taken in at a time, to stay in the cache.
constexpr size_t flush_slots = training_slots + 128;
constexpr double never = -std::numeric_limits<double>::infinity();

} // namespace

receiver::receiver(double samples_per_slot, code_book codes)
    : d_input(samples_per_slot), d_codes(std::move(codes)), d_deaf_until(never)
{
}

std::vector<packet> receiver::push(const float* samples, size_t count)
{
    std::vector<packet> out;
    for (size_t first = 0; first < count; first += piece_samples) {
        d_input.append(samples + first, std::min(piece_samples, count - first));
        process(out);
    }
    return out;
}

std::vector<packet> receiver::finish()
{
    std::vector<packet> out;
    d_input.extend(flush_slots);
    process(out);
    abandon_payload();
    d_input = sampler(d_input.samples_per_slot());
    d_detector = detector();
    d_finds.clear();
    d_deaf_until = never;
    return out;
}

void receiver::process(std::vector<packet>& out)
{
    d_detector.scan(d_input, d_finds);
    read_payload(out);
    while (!d_finds.empty() && synchroniser::can_read(d_input, d_finds.front())) {
        examine(d_finds.front());
        d_finds.erase(d_finds.begin());
        read_payload(out);
    }
    double horizon = d_finds.empty() ? d_detector.horizon(d_input) : d_finds.front();
    horizon -= synchroniser::look_back * d_input.samples_per_slot();
    d_input.release(d_payload ? std::min(horizon, d_payload->horizon()) : horizon);
}

void receiver::examine(double find)
{
    using preamble_fit = synchroniser::preamble_fit;
    const auto fit =
        find < d_deaf_until ? preamble_fit::none : d_synchroniser.confirm(d_input, find);
    if (fit == preamble_fit::none)
        return;
    auto lock = d_synchroniser.lock(d_input, fit);
    if (!lock && fit == preamble_fit::faint)
        return;
    ++d_counts.detections;
    if (!lock) {
        ++d_counts.bad_headers;
        return;
    }
    d_deaf_until = find + preamble_slots * d_input.samples_per_slot();
    try {
        auto symbols = d_codes.find(lock->fields.mode);
        abandon_payload();
        d_payload = std::make_unique<payload_reader>(std::move(*lock), std::move(symbols));
    } catch (const std::invalid_argument& reason) {
        ++d_counts.bad_headers;
        d_refusal = reason.what();
    }
}

void receiver::read_payload(std::vector<packet>& out)
{
    if (!d_payload || !d_payload->read(d_input))
        return;
    const frame_lock& lock = d_payload->lock();
    bytes payload = d_coder.decode(d_payload->soft_bits().data(),
                                   lock.fields.length + payload_crc_bytes, lock.fields.fec);
    if (!unseal_payload(lock.fields, payload)) {
        abandon_payload();
        return;
    }
    const double period = d_payload->mean_period();
    out.push_back({std::move(payload),
                   static_cast<uint64_t>(std::max(0.0, std::round(lock.start - (period - 1) / 2))),
                   10 * std::log10(std::max(lock.snr, 1e-6)),
                   1e6 * (d_input.samples_per_slot() / period - 1), d_payload->level(),
                   lock.filter.inverted()});
    ++d_counts.packets;
    d_payload.reset();
}

void receiver::abandon_payload()
{
    d_counts.bad_crcs += d_payload != nullptr;
    d_payload.reset();
}

} // namespace gr::eppm::link
