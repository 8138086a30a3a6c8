// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/transmit/framer.h"

#include "kernels/checks.h"
#include "kernels/link/transmit/frame_1.h"

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{

void check_payload(const bytes& payload)
{
    kernels::check_range("the number of bytes in a payload", payload.size(), 0, limits::payload);
}

framer::framer(const air_format& format, code_book codes, const std::vector<modulation>& modes)
    : d_modem(format.make_modem())
{
    for (const auto& mode : modes) {
        const auto symbols = codes.find(mode);
        d_choices.push_back({mode, symbols, symbols->duty()});
    }
}

void framer::set_dimming(std::optional<double> level)
{
    constexpr double slack = 1e-6; // For a level that was a float, or a slider's sum of steps.
    if (level &&
        !(*level >= limits::least_dimming - slack && *level <= limits::most_dimming + slack))
        kernels::refuse("dimming must be from 0.05 to 0.95, not ", *level);
    d_dimming = level;
}

void framer::begin(bytes payload)
{
    const auto nearer = [&](const choice& a, const choice& b) {
        return std::abs(a.duty - level()) < std::abs(b.duty - level());
    };
    const choice& chosen = *std::min_element(d_choices.begin(), d_choices.end(), nearer);
    header fields;
    fields.fec = d_fec;
    fields.mode = chosen.mode;
    d_frame =
        make_frame_1(fields, std::move(payload), level(), *d_modem, d_codes[d_fec], chosen.symbols);
}

const floats& framer::next()
{
    constexpr size_t idle_slots = 32; // A new packet waits behind no more than these.
    d_light.clear();
    if (!d_frame)
        d_idle.add(level(), idle_slots, d_light);
    else if (!d_frame->next(d_idle, d_light))
        d_frame.reset();
    return d_light;
}

void framer::reset()
{
    d_frame.reset();
    d_idle = {};
}

} // namespace gr::eppm::link
