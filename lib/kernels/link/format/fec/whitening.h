// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

//! The whitening sequence s[t] = s[t - 14] xor s[t - 15], which is DVB's energy dispersal, as
//! bytes. There are enough for the longest payload and its CRC.
const bytes& whitening_sequence();

//! `data` xor that sequence. It is its own inverse.
bytes whitened(bytes data);

} // namespace gr::eppm::link
