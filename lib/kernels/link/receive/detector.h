// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/sampler.h"

#include <array>
#include <vector>

namespace gr::eppm::link
{

//! Finds what may be a preamble, to half a slot, whatever its gain, offset and polarity.
//!
//! The measure is the correlation coefficient between the preamble and the input less its
//! local mean, which takes out DC, droop and the ripple of room lamps.
class detector
{
public:
    detector();

    //! Searches the input that has arrived. Appends the instant of each find's first slot.
    void scan(const sampler& input, std::vector<double>& finds);

    //! No later find will be before this instant.
    double horizon(const sampler& input) const;

private:
    void correlate(const sampler& input, double start, floats& scores);
    void pick_peaks(double samples_per_slot, std::vector<double>& finds);

    floats d_pattern, d_slots, d_detail, d_energy, d_sums;
    std::array<floats, 2> d_scores; // On the grid of slots, and halfway between.
    int64_t d_next_slot = -16;
    float d_peak = 0;
    double d_peak_slot = 0;
};

} // namespace gr::eppm::link
