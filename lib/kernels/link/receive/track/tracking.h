// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/track/slot_clock.h"
#include "kernels/link/receive/train/equaliser.h"

namespace gr::eppm::link
{

//! A payload is decided about this many slots at a time, with a correction of the clock and the
//! gain after each batch.
constexpr size_t batch_slots = 256;

//! Appends to `values` until it has `slots`, and advances `clock` past them. False if `input` does
//! not reach that far yet.
bool equalise(const sampler& input, equaliser& filter, slot_clock& clock, size_t slots,
              slot_values& values);

//! The factor for a gain that was `measured` over one batch, and should be 1. It goes a tenth of
//! the way, which follows a fade within ten batches and averages their noise.
inline float gain_correction(float measured) { return 1 - 0.1f * limited(measured - 1, 1.0f); }

//! That factor, for the slope of `received` against `expected`. It takes the mean off `expected`.
float gain_correction(const floats& received, floats& expected);

} // namespace gr::eppm::link
