// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/header_modem.h"
#include "kernels/link/receive/slot_clock.h"

namespace gr::eppm::link
{

//! All that the preamble and the header tell about a frame.
struct frame_lock {
    header fields;
    double start;       //!< The instant of the centre of the preamble's first slot.
    slot_clock clock;   //!< At the payload's first slot.
    double timing_bias; //!< What measure_timing() reads through `filter` when on time.
    double snr;
    equaliser filter;
};

//! Takes a detector's find to a decoded header, a running clock and a trained equaliser.
class synchroniser
{
public:
    //! How far before a find the input is read, in slots.
    static constexpr size_t look_back = 32;

    //! Whether the input holds the whole header of a frame found at this instant.
    static bool can_read(const sampler& input, double find);

    enum class preamble_fit {
        none,
        faint, //!< Noise does as well now and then, so only a valid header can tell.
        clear
    };

    //! Times the preamble finely and trains on it.
    preamble_fit confirm(const sampler& input, double find);

    //! Goes on from that preamble. Nothing if no valid header follows.
    std::optional<frame_lock> lock(const sampler& input, preamble_fit fit);

private:
    slot_grid grid_for(double period) const;
    std::optional<header> read_header(const sampler& input, double period);
    timing_error timing(const sampler& input, slot_grid grid, const float* light, size_t count);
    frame_lock refine(const sampler& input, const header& fields, double period);

    header_modem d_modem;
    equaliser d_filter;
    slot_values d_values;
    double d_middle = 0;      // The instant of the preamble's middle slot.
    double d_last_offset = 0; // The last frame's period, relative to the nominal one, less 1.
};

} // namespace gr::eppm::link
