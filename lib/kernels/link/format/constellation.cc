// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/constellation.h"

#include "kernels/link/format/bit_fields.h"
#include <algorithm>
#include <numeric>

namespace gr::eppm::link
{

void constellation::modulate(const bytes& bit_string, size_t first, size_t count,
                             floats& light) const
{
    for (size_t index = first; index < first + count; ++index) {
        light.resize(light.size() + d_slots);
        write(label_at(bit_string, index * d_bits, d_bits), &light[light.size() - d_slots]);
    }
}

table_constellation::table_constellation(size_t bits, floats table)
    : constellation(bits, table.size() >> bits), d_table(std::move(table)),
      d_demapper(bits, d_table, floats(slots(), 1))
{
}

double table_constellation::duty() const
{
    return std::accumulate(d_table.begin(), d_table.end(), 0.0) / d_table.size();
}

void table_constellation::write(uint32_t symbol, float* light) const
{
    std::copy_n(&d_table[symbol * slots()], slots(), light);
}

void table_constellation::read(const float* received, float* soft, float* light)
{
    write(d_demapper.read(received, soft), light);
}

} // namespace gr::eppm::link
