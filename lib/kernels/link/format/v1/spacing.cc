// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/v1/spacing.h"

namespace gr::eppm::link::v1
{

void spacing::spread(const floats& data, size_t first, floats& out) const
{
    if (fill == 0) {
        out = data;
        return;
    }
    const size_t start = position(first);
    out.assign(position(first + data.size()) - start, lit ? 1.0f : 0.0f);
    for (size_t i = 0; i < data.size(); ++i)
        out[position(first + i) - start] = data[i];
}

void spacing::gather(const float* spread_slots, size_t first, floats& data) const
{
    if (fill == 0) {
        data.assign(spread_slots, spread_slots + data.size());
        return;
    }
    const size_t start = position(first);
    for (size_t i = 0; i < data.size(); ++i)
        data[i] = spread_slots[position(first + i) - start];
}

} // namespace gr::eppm::link::v1
