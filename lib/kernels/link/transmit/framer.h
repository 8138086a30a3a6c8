// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/code_book.h"
#include "kernels/link/transmit/frame_writer.h"

namespace gr::eppm::link
{

//! Throws std::invalid_argument if no frame can hold it.
void check_payload(const bytes& payload);

//! Payloads to slots of light, a piece at a time, at a steady mean level.
class framer
{
public:
    //! `format` must outlive the framer. Of several `modes`, each frame has the one whose duty is
    //! nearest to the dimming level; `codes` has their schemes.
    framer(const air_format& format, code_book codes, const std::vector<modulation>& modes);

    //! The mean light of later frames and idle, from 0.05 to 0.95. Without a level, it is the duty
    //! of the first mode.
    void set_dimming(std::optional<double> level);
    //! For later frames.
    void set_fec(fec_kind fec) { d_fec = fec; }

    //! Starts a frame.
    void begin(bytes payload);
    bool in_frame() const { return d_frame != nullptr; }
    //! The frame's next slots, or a few of idle between frames.
    const floats& next();
    //! Drops the frame in progress, and forgets the stream.
    void reset();

private:
    struct choice {
        modulation mode;
        constellation::sptr symbols;
        double duty;
    };

    double level() const { return d_dimming.value_or(d_choices.front().duty); }

    std::vector<choice> d_choices;
    std::optional<double> d_dimming;
    fec_kind d_fec = fec_kind::convolutional;
    std::unique_ptr<header_modem> d_modem;
    fec_codes d_codes;

    std::unique_ptr<frame_writer> d_frame;
    dither d_idle;
    floats d_light;
};

} // namespace gr::eppm::link
