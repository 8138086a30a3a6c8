// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/constellation.h"
#include "kernels/link/format/header.h"
#include "kernels/link/transmit/frame_writer.h"

namespace gr::eppm::link
{

//! A frame of air format 1.
//!
//! `fields` has its length, FEC and modulation, of which `code` and `symbols` are the
//! implementations. `level` is the lamp's mean light, from 0 to 1.
std::unique_ptr<frame_writer> make_frame_1(header fields, bytes payload, double level,
                                           header_modem& modem, fec_code& code,
                                           constellation::sptr symbols);

} // namespace gr::eppm::link
