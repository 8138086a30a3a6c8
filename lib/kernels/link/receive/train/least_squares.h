// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <array>
#include <functional>

namespace gr::eppm::link
{

//! A linear least-squares fit of a target by some columns.
struct regression {
    static constexpr size_t max_columns = 64;
    using row = std::array<double, max_columns>;

    size_t used = 0; //!< The leading columns that have a weight.
    row weights{};
    double gain = 1;      //!< The slope of the fitted values against the target.
    double snr = 0;       //!< Their power along the target over their power across it.
    double explained = 0; //!< The share of the target's energy, less that due to chance.
};

//! What a fit needs to know of its data.
struct regression_problem {
    size_t columns; //!< They are in order of their likely use.
    size_t rows;
    //! The inner product of two columns. Number `columns` is the target.
    std::function<double(size_t, size_t)> product;
    double ridge;      //!< Diagonal loading, as a share of each column's energy.
    size_t always = 1; //!< The leading columns that are used in any case.
};

//! Solves the normal equations by Cholesky's method, one column at a time, and keeps the n columns
//! that minimise rows * log(residual) + 4 n. That is Akaike's criterion with twice its penalty, so
//! that a clean channel seldom gains a tap that holds only noise.
regression regress(const regression_problem& problem);

} // namespace gr::eppm::link
