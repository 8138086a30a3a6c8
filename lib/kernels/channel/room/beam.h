// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::eppm::kernels
{

/*!
 * How a lamp spreads its light over directions, or how a receiver gathers it.
 *
 * The directions are cut into rings, at equal steps of angle from the axis, and each ring into
 * equal sectors, from -180 degrees. The beam is uniform within a cell.
 */
struct beam {
    /*!
     * \param reach     the angle from the axis at which the last ring ends, in radians
     * \param rings     a power of two
     * \param intensity at the middle of each cell, ring by ring, on any scale. The number of
     *                  sectors is a power of two as well.
     */
    beam(double reach, size_t rings, const std::vector<double>& intensity);

    float reach;
    size_t rings;
    size_t sectors;
    double flux = 0;               //!< the integral of the intensity over all directions
    std::vector<float> density;    //!< each cell's share of the flux, per steradian
    std::vector<float> versines;   //!< 1 - cos of the rings + 1 edges
    std::vector<float> ring_cdf;   //!< the share of the flux inside each of those edges
    std::vector<float> sector_cdf; //!< likewise within each ring, at its sectors + 1 edges
};

} // namespace gr::eppm::kernels
