// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>

namespace gr::eppm::link
{

//! The shares of the points -1, 0, 1 and 2 in an impulse at `place`, from 0 to 1: a cubic B-spline.
inline std::array<double, 4> cubic_spline(double place)
{
    const double a = place, b = 1 - place;
    return {b * b * b / 6, 2.0 / 3 - a * a * (1 - a / 2), 2.0 / 3 - b * b * (1 - b / 2),
            a * a * a / 6};
}

} // namespace gr::eppm::link
