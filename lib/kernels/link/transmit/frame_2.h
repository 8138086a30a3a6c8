// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/v2/payload_plan.h"
#include "kernels/link/transmit/frame_writer.h"

namespace gr::eppm::link
{

//! A frame of air format 2. `plan` is for this `payload`, and `code` is the FEC that it names.
//! Each chip of the opening lasts `pace` slots.
std::unique_ptr<frame_writer> make_frame_2(v2::payload_plan plan, bytes payload, unsigned pace,
                                           header_modem& modem, fec_code& code);

} // namespace gr::eppm::link
