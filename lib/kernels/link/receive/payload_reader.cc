// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/payload_reader.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>

namespace gr::eppm::link
{
namespace
{

constexpr size_t batch_slots = 256; // Between corrections, unless one symbol is longer.
constexpr size_t piece_slots = 512; // Equalised at a time, which bounds the samples held.
constexpr float gain_step = 0.1f;

} // namespace

payload_reader::payload_reader(frame_lock lock, alphabet::sptr symbols)
    : d_lock(std::move(lock)), d_symbols(std::move(symbols)),
      d_layout(d_lock.fields.layout(d_symbols->slots())),
      d_total(d_symbols->symbols_for(
          bit_coder::coded_bits(d_lock.fields.length + payload_crc_bytes, d_lock.fields.fec))),
      d_batch(std::max<size_t>(1, batch_slots / position(1))), d_soft(d_total * d_symbols->bits())
{
}

bool payload_reader::read(const sampler& input)
{
    while (d_done < d_total) {
        const size_t count = std::min(d_batch, d_total - d_done);
        if (!equalise(input, position(d_done + count) - position(d_done)))
            return false;
        decide(count);
        track();
        d_values.clear();
        d_done += count;
    }
    return true;
}

double payload_reader::mean_period() const
{
    return (d_lock.clock.grid().start - d_lock.start) /
           (training_slots + position(d_done) + d_values.size());
}

bool payload_reader::equalise(const sampler& input, size_t slots)
{
    while (d_values.size() < slots) {
        const size_t count = std::min(piece_slots, slots - d_values.size());
        if (!equaliser::can_read(input, d_lock.clock.grid(), count))
            return false;
        d_lock.filter.read(input, d_lock.clock.grid(), count, d_values);
        d_lock.clock.advance(count);
    }
    return true;
}

void payload_reader::decide(size_t count)
{
    const size_t slots = d_symbols->slots(), bits = d_symbols->bits();
    d_received.resize(count * slots);
    d_decided.resize(count * slots);
    d_layout.gather(d_values.centres.data(), d_done * slots, d_received);
    for (size_t i = 0; i < count; ++i)
        d_symbols->read(&d_received[i * slots], &d_soft[(d_done + i) * bits],
                        &d_decided[i * slots]);
    d_layout.spread(d_decided, d_done * slots, d_light);
}

void payload_reader::track()
{
    const size_t count = d_light.size();
    timing_error error = measure_timing(d_values.edges, d_light.data());
    error.late -= d_lock.timing_bias;
    d_lock.clock.correct(error, count);

    const float level = mean(d_light.data(), count);
    for (auto& slot : d_light)
        slot -= level;
    const float energy = dot(d_light.data(), d_light.data(), count);
    if (energy > 0) {
        const float gain = dot(d_light.data(), d_values.centres.data(), count) / energy;
        d_lock.filter.scale(1 - gain_step * limited(gain - 1, 1.0f));
    }
}

} // namespace gr::eppm::link
