// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/code_book.h"
#include "kernels/link/format/v2/lattice.h"

namespace gr::eppm::link::v2
{

//! The symbols of a mode: from their bits to their light. Some bits come through the FEC, and the
//! others are free of it.
class mapper
{
public:
    //! Throws std::invalid_argument, with the reason, if the format cannot carry `mode`.
    mapper(const modulation& mode, fec_kind fec, code_book& codes);

    //! One of these two is null. Multilevel symbols are points of a lattice, unless they have FEC
    //! and too few copies to be partitioned.
    const constellation::sptr& labelled() const { return d_labelled; }
    const std::shared_ptr<lattice>& points() const { return d_points; }

    size_t coded_bits() const { return d_points ? d_points->coded_bits() : d_labelled->bits(); }
    size_t free_bits() const { return d_points ? d_points->free_bits() : 0; }
    size_t slots() const { return d_points ? d_points->q() : d_labelled->slots(); }

    //! Every symbol's slots add up to light() / peak().
    uint64_t light() const { return d_light; }
    uint64_t peak() const { return d_peak; }
    double duty() const { return static_cast<double>(d_light) / (d_peak * slots()); }

    //! Writes the slots() slots of the symbol that has these bits.
    void write(uint32_t coded, uint32_t free, float* light);

private:
    constellation::sptr d_labelled;
    std::shared_ptr<lattice> d_points;
    uint64_t d_light, d_peak;
    std::vector<int> d_copies;
};

} // namespace gr::eppm::link::v2
