// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/transmit/framer.h"
#include "kernels/link/transmit/slot_shaper.h"
#include <deque>

namespace gr::eppm::link
{

//! How light from 0 to 1 becomes an output sample: bias + amplitude * light.
struct drive {
    double amplitude, bias;

    //! Throws std::invalid_argument unless the output stays within -1 to 1.
    drive checked() const;
};

//! A queue of payloads to samples, as bursts or as one unbroken stream.
class transmitter
{
public:
    struct piece {
        floats samples;
        bool starts_burst = false, ends_burst = false;
    };

    //! Throws std::invalid_argument, with the reason, for settings that the link cannot carry.
    explicit transmitter(const packet_settings& given);

    //! Throws std::invalid_argument if no frame can have this `payload` or `mode`.
    void enqueue(bytes payload, const packet_mode& mode = {});
    //! Payloads that have not been begun.
    size_t queued() const { return d_queue.size(); }
    //! Frames that are complete.
    uint64_t sent() const { return d_sent; }

    framer& frames() { return d_frames; }
    drive levels() const { return d_next_levels; }
    //! They take effect between frames.
    void set_levels(drive levels) { d_next_levels = levels.checked(); }

    //! Makes the next samples. False if there are none: between bursts, or after the last
    //! ones if `ending` says that no more payloads will come.
    bool next(bool ending, piece& out);
    //! Begins a new stream. A frame that was cut off is sent again, whole.
    void restart();

private:
    struct request {
        bytes payload;
        packet_mode mode;
    };

    bool choose(bool ending, piece& out);
    void add_frame(piece& out);
    void add_padding(piece& out);

    framer d_frames;
    slot_shaper d_shaper;
    float d_predistortion;
    bool d_continuous;
    size_t d_padding;
    drive d_next_levels, d_levels;

    std::deque<request> d_queue;
    request d_current;
    size_t d_padding_left = 0;
    bool d_lit = false; // A continuous stream has begun, and has not had its padding.
    uint64_t d_sent = 0;
};

} // namespace gr::eppm::link
