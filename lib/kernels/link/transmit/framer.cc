// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/transmit/framer.h"

#include "kernels/checks.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::eppm::link
{
namespace
{

constexpr size_t piece_slots = 256;

//! Brings the preamble and header together close to `level`. Rounding towards half-lit keeps
//! the remainder on the preamble's side, so that the two errors never add up in a window.
unsigned header_weight(double level)
{
    const double lit = std::accumulate(preamble().begin(), preamble().end(), 0.0);
    const double exact = (level * training_slots - lit) / header_words;
    const double weight = level < 0.5 ? std::ceil(exact) : std::floor(exact);
    return static_cast<unsigned>(std::clamp(weight, 1.0, header_word_slots - 1.0));
}

void set_compensation(header& fields, double duty, double level)
{
    const double ratio = level > duty ? (level - duty) / (1 - level) : (duty - level) / level;
    fields.fill = static_cast<unsigned>(std::lround(ratio * spacing::one));
    fields.fill_lit = fields.fill > 0 && level > duty;
}

} // namespace

void check_payload(const bytes& payload)
{
    kernels::check_range("the number of bytes in a payload", payload.size(), 0, max_payload);
}

framer::framer(code_book codes, const std::vector<modulation>& modes)
{
    if (modes.empty())
        kernels::refuse("the transmitter needs a scheme");
    for (const auto& mode : modes) {
        const auto symbols = codes.find(mode);
        d_choices.push_back({mode, symbols, symbols->duty()});
    }
}

void framer::set_dimming(std::optional<double> level)
{
    constexpr double slack = 1e-6; // For a level that was a float, or a slider's sum of steps.
    if (level && !(*level >= min_dimming - slack && *level <= max_dimming + slack))
        kernels::refuse("dimming must be from 0.05 to 0.95, not ", *level);
    d_dimming = level;
}

void framer::begin(bytes payload)
{
    check_payload(payload);
    const auto nearer = [&](const choice& a, const choice& b) {
        return std::abs(a.duty - level()) < std::abs(b.duty - level());
    };
    const choice& chosen = *std::min_element(d_choices.begin(), d_choices.end(), nearer);
    d_level = level();
    d_symbols = chosen.symbols;
    d_header.length = payload.size();
    d_header.fec = d_fec;
    d_header.mode = chosen.mode;
    d_header.weight = header_weight(d_level);
    set_compensation(d_header, chosen.duty, d_level);
    seal_payload(d_header, payload);
    d_bits = d_coder.encode(payload, d_fec);
    d_sent = 0;
    d_stage = stage::opening;
}

const floats& framer::next()
{
    d_light.clear();
    switch (d_stage) {
    case stage::idle:
        add_idle(level(), guard_slots);
        break;
    case stage::opening:
        open();
        break;
    case stage::payload:
        add_symbols();
        break;
    case stage::closing:
        close();
        break;
    }
    return d_light;
}

void framer::add_idle(double level, size_t count)
{
    while (count--) {
        d_owed += level;
        d_light.push_back(d_owed >= 0.5);
        d_owed -= d_light.back();
    }
}

void framer::open()
{
    add_idle(d_level, guard_slots);
    const floats training = d_modem.write(d_header);
    d_light.insert(d_light.end(), training.begin(), training.end());
    d_surplus = std::accumulate(training.begin(), training.end(), 0.0) - d_level * training_slots;
    d_stage = stage::payload;
}

void framer::add_symbols()
{
    const size_t slots = d_symbols->slots(), total = d_symbols->symbols_for(d_bits.size());
    const size_t count = std::min(piece_slots / slots + 1, total - d_sent);
    d_data.clear();
    d_symbols->modulate(d_bits, d_sent, count, d_data);
    d_header.layout(slots).spread(d_data, d_sent * slots, d_light);
    d_sent += count;
    if (d_sent == total)
        d_stage = stage::closing;
}

void framer::close()
{
    add_idle(d_level, guard_slots);
    const bool lit = d_surplus < 0;
    const double repaid_by_slot = std::max(lit ? 1 - d_level : d_level, min_dimming);
    d_light.insert(d_light.end(), std::lround(std::abs(d_surplus) / repaid_by_slot), lit);
    d_stage = stage::idle;
}

} // namespace gr::eppm::link
