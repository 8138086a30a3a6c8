// SPDX-License-Identifier: GPL-3.0-or-later
// What the tracer is told of a room. Lengths are in metres, and a corner of the floor is the
// origin.
#pragma once

#include "kernels/channel/room/beam.h"
#include <array>
#include <memory>

namespace gr::eppm::kernels
{

using point = std::array<float, 3>;

//! A solid with matt faces, square to the walls.
struct box {
    point low;          //!< the corner nearest the origin
    point high;         //!< the opposite one
    float reflectivity; //!< from 0 to 1
};

struct scene {
    point size;
    std::array<float, 6> reflectivity; //!< at x = 0, at x = size[0], and so for y and z
    std::vector<box> boxes;

    //! How far off a surface a ray starts: some 16 roundings of the largest coordinate.
    float margin() const;
    //! The point, moved off any wall or box face that it touches.
    point lifted(point at) const;
};

//! One end of a path: a lamp or a receiver. Light takes the same paths in both directions.
struct terminal {
    point position;
    std::array<point, 3>
        axes; //!< unit vectors to azimuths of 0 and 90 degrees, and the beam's axis
    std::shared_ptr<const beam> pattern;
};

} // namespace gr::eppm::kernels
