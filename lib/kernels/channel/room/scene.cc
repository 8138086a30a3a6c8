// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/room/scene.h"
#include <algorithm>

namespace gr::eppm::kernels
{

float scene::margin() const { return 2e-6f * *std::max_element(size.begin(), size.end()); }

point scene::lifted(point at) const
{
    const float gap = 4 * margin();
    const auto within_walls = [&](int axis, float x) {
        return std::clamp(x, gap, size[axis] - gap);
    };
    for (int axis = 0; axis < 3; axis++)
        at[axis] = within_walls(axis, at[axis]);
    for (const box& solid : boxes) {
        bool touches = true;
        for (int axis = 0; axis < 3; axis++)
            touches &= at[axis] > solid.low[axis] - gap && at[axis] < solid.high[axis] + gap;
        for (int axis = 0; touches && axis < 3; axis++) {
            if (at[axis] < solid.low[axis] + gap / 2)
                at[axis] = within_walls(axis, solid.low[axis] - gap);
            else if (at[axis] > solid.high[axis] - gap / 2)
                at[axis] = within_walls(axis, solid.high[axis] + gap);
        }
    }
    return at;
}

} // namespace gr::eppm::kernels
