// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

namespace gr::eppm::link
{

//! Soft decisions by comparison with every symbol, for white Gaussian noise.
//!
//! Symbol s scores <r, t_s> - |t_s|^2 / 2 against its template t_s. A bit's soft value is the
//! max-log ratio: the best score among symbols where it is 1, less the best where it is 0.
class table_demapper
{
public:
    //! `templates` holds 2^bits symbols, one after another. If `blind` is not empty, it is as long
    //! as one of them, and any multiple of it in the input is ignored: all ones for DC.
    table_demapper(size_t bits, const floats& templates, const floats& blind);

    //! Writes a soft value for each bit, positive for a one, and returns the likeliest symbol.
    uint32_t read(const float* received, float* soft);

private:
    size_t d_bits, d_length;
    size_t d_width;  // Symbols, rounded up to whole vectors.
    floats d_matrix; // The templates, slot by symbol.
    floats d_bias;   // Minus half of each template's energy.
    floats d_scores;
    float d_soft_limit = 0;
};

} // namespace gr::eppm::link
