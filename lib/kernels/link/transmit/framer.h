// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/code_book.h"
#include "kernels/link/format/header_modem.h"

namespace gr::eppm::link
{

constexpr double min_dimming = 0.05, max_dimming = 0.95;

//! Throws std::invalid_argument if no frame can hold it.
void check_payload(const bytes& payload);

//! Payloads to slots of light, a piece at a time, at a steady mean level.
class framer
{
public:
    //! Of several `modes`, each frame has the one whose duty is nearest to the dimming level.
    framer(code_book codes, const std::vector<modulation>& modes);

    //! For later frames and idle. Without a level, it is the duty of the first mode.
    void set_dimming(std::optional<double> level);
    void set_fec(bool fec) { d_fec = fec; }

    //! Starts a frame of at most `max_payload` bytes.
    void begin(bytes payload);

    bool in_frame() const { return d_stage != stage::idle; }

    //! The frame's next slots, or `guard_slots` of idle between frames.
    const floats& next();

private:
    enum class stage { idle, opening, payload, closing };
    struct choice {
        modulation mode;
        alphabet::sptr symbols;
        double duty;
    };

    double level() const { return d_dimming.value_or(d_choices.front().duty); }
    void add_idle(double level, size_t count);
    void open();
    void add_symbols();
    void close();

    std::vector<choice> d_choices;
    std::optional<double> d_dimming;
    bool d_fec = true;
    header_modem d_modem;
    bit_coder d_coder{max_payload + payload_crc_bytes};

    stage d_stage = stage::idle;
    header d_header;
    alphabet::sptr d_symbols;
    bytes d_bits;
    size_t d_sent = 0;    // Symbols of this frame.
    double d_level = 0.5; // Of this frame.
    double d_surplus = 0; // Lit slots that the preamble and header have beyond that level.
    double d_owed = 0;    // The fraction of a lit slot that idle has yet to send.
    floats d_data, d_light;
};

} // namespace gr::eppm::link
