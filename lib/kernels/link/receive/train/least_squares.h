// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/simd/targets.h"

#include <array>

namespace gr::eppm::link
{

struct regression {
    static constexpr size_t max_columns = 32;
    using row = std::array<double, max_columns>;

    size_t used = 0; //!< The leading columns that have a weight.
    row weights{};
    double gain = 1;      //!< The slope of the fitted values against the target.
    double snr = 0;       //!< Their power along the target over their power across it.
    double explained = 0; //!< The share of the target's energy, less that due to chance.
};

//! Floats from one column to the next. Whole, aligned vectors keep the products fast.
constexpr size_t column_stride(size_t rows)
{
    return kernels::round_up(rows, 2 * kernels::max_lanes);
}

//! Fits `target` with as many leading columns as an information criterion justifies.
//! It and each column hold `rows` values, and then zeros up to column_stride(rows).
regression regress(const float* columns, size_t column_count, const float* target, size_t rows);

} // namespace gr::eppm::link
