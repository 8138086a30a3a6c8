// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/synchroniser.h"

namespace gr::eppm::link
{

//! Turns one frame's payload into soft bits as its samples arrive, while its decisions keep
//! the clock and the gain on track.
class payload_reader
{
public:
    payload_reader(frame_lock lock, alphabet::sptr symbols);

    //! Reads what has arrived. True once the payload is complete.
    bool read(const sampler& input);

    //! No input before this instant is needed any more.
    double horizon() const { return d_lock.clock.grid().at(-2.0 * equaliser::reach); }

    const frame_lock& lock() const { return d_lock; }
    const floats& soft_bits() const { return d_soft; }

    //! The mean light, from 0 to 1.
    double level() const { return d_layout.level(d_symbols->duty()); }

    //! Samples in a slot, on average over the frame so far.
    double mean_period() const;

private:
    size_t position(size_t symbol) const { return d_layout.position(symbol * d_symbols->slots()); }
    bool equalise(const sampler& input, size_t slots);
    void decide(size_t count);
    void track();

    frame_lock d_lock;
    alphabet::sptr d_symbols;
    spacing d_layout;
    size_t d_total, d_batch, d_done = 0; // In symbols.
    slot_values d_values;
    floats d_received, d_decided, d_light, d_soft;
};

} // namespace gr::eppm::link
