// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/demodulate/demodulator_2.h"

#include "kernels/link/format/checksum.h"
#include "kernels/link/format/fec/whitening.h"
#include "kernels/link/format/v2/header.h"
#include "kernels/link/format/v2/opening.h"

namespace gr::eppm::link
{

namespace
{

class brief_demodulator final : public demodulator
{
public:
    brief_demodulator(bytes data, frame_quality quality, double end)
        : d_data(std::move(data)), d_quality(quality), d_end(end)
    {
    }

    bool read() override { return true; }
    double horizon() const override { return d_end; }
    std::optional<bytes> decode(fec_codes&) override { return d_data; }
    frame_quality quality() const override { return d_quality; }

private:
    bytes d_data;
    frame_quality d_quality;
    double d_end;
};

} // namespace

std::unique_ptr<demodulator> make_brief_demodulator(const sampler& chips, const frame_lock& lock,
                                                    unsigned pace)
{
    // The noise is measured against each chip's true light, and scaled from a chip to a slot.
    const floats slots = v2::opening_slots(lock.chips, pace, lock.fields.level);
    const double level = mean(slots.data(), slots.size());
    floats light(lock.chips.size());
    double variance = 0;
    for (size_t chip = 0; chip < light.size(); ++chip) {
        light[chip] = mean(&slots[chip * pace], pace);
        variance += (light[chip] - level) * (light[chip] - level) / light.size();
    }
    const slot_grid end = lock.clock.grid();
    const double snr = equaliser().train(chips, {lock.start, end.period}, light, 1).snr;
    const frame_quality quality{snr * level * (1 - level) / (variance * pace), end.period / pace,
                                static_cast<double>(lock.fields.level) / v2::full_level,
                                lock.filter.inverted()};
    return std::make_unique<brief_demodulator>(lock.fields.data, quality, end.start);
}

std::optional<bytes> checked_payload(const header& fields, bytes whitened_bytes)
{
    whitened_bytes.resize(fields.length + crc32_bytes);
    bytes data = whitened(std::move(whitened_bytes));
    if (!remove_crc32(v2::pack_fields(fields), data))
        return std::nullopt;
    return data;
}

} // namespace gr::eppm::link
