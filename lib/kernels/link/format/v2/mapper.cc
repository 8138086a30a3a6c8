// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/v2/mapper.h"

#include "kernels/checks.h"
#include <cmath>

namespace gr::eppm::link::v2
{

mapper::mapper(const modulation& mode, fec_kind fec, code_book& codes)
    : d_light(mode.codewords * mode.k), d_peak(mode.brightest_slot()), d_copies(mode.q)
{
    if (mode.kind == modulation::type_ii_idle)
        kernels::refuse(
            "air format 2 does not carry type II+idle, whose light varies with the data");
    if (mode.kind != modulation::plain && mode.overlap > 1)
        kernels::refuse("in air format 2, overlap needs a Code and not a Multilevel");

    const bool coded = fec != fec_kind::none;
    if (mode.kind != modulation::plain && (!coded || lattice::can_partition(mode)))
        d_points = std::make_shared<lattice>(mode, codes.codewords(mode), coded);
    else
        d_labelled = codes.find(mode);

    if (mode.overlap > 1 && !mode.led_pulse) {
        d_light *= mode.overlap;
        d_peak = std::lround(d_light / (d_labelled->duty() * slots()));
    }
}

void mapper::write(uint32_t coded, uint32_t free, float* light)
{
    if (!d_points)
        return d_labelled->write(coded, light);
    d_points->map(coded, free, d_copies.data());
    d_points->write(d_copies.data(), light);
}

} // namespace gr::eppm::link::v2
