// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/transmit/framer.h"
#include "kernels/link/transmit/slot_shaper.h"

#include <deque>

namespace gr::eppm::link
{

//! How light from 0 to 1 becomes an output sample.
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

    transmitter(framer frames, double samples_per_slot, bool continuous, size_t padding,
                drive levels);

    void enqueue(bytes payload);
    size_t queued() const { return d_queue.size(); }
    uint64_t sent() const { return d_sent; }

    framer& frames() { return d_frames; }
    drive levels() const { return d_next_levels; }
    void set_levels(drive levels) { d_next_levels = levels.checked(); }

    //! Makes the next samples. False if there are none: between bursts, or after the last
    //! ones if `ending` says that no more payloads will come.
    bool next(bool ending, piece& out);

private:
    bool choose(bool ending, piece& out);
    void add_frame(piece& out);
    void add_padding(piece& out);

    framer d_frames;
    slot_shaper d_shaper;
    bool d_continuous;
    size_t d_padding;
    drive d_next_levels, d_levels;
    std::deque<bytes> d_queue;
    size_t d_padding_left = 0;
    bool d_lit = false; // A continuous stream has begun, and has not had its padding.
    uint64_t d_sent = 0;
};

} // namespace gr::eppm::link
