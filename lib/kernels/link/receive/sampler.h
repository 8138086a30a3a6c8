// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

//! Holds the recent input, and gives its mean over one slot around any instant.
//!
//! Instants are in samples from the start of the stream, where sample n is at n.
class sampler
{
public:
    static constexpr size_t history_slots = 64; //!< Made up, before the first sample.

    explicit sampler(double samples_per_slot);

    double samples_per_slot() const { return d_ratio; }

    //! NaN, infinite and absurdly large samples are replaced by the one before.
    void append(const float* samples, size_t count);

    //! Repeats the last sample for some slots.
    void extend(size_t slots);

    //! Whether the input reaches far enough to read at this instant.
    bool has(double instant) const;

    //! Reads at start + i * step. Throws std::out_of_range outside what is held.
    void read(double start, double step, size_t count, float* out) const;

    //! Nothing before this instant will be read again.
    void release(double instant);

private:
    double offset_of(double instant) const;

    double d_ratio;
    size_t d_taps, d_phases;
    floats d_bank;
    floats d_samples;
    int64_t d_first = 0; // The instant of d_samples[0].
};

} // namespace gr::eppm::link
