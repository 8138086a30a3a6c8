// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/header.h"

namespace gr::eppm::link::v1
{

//! Where a payload's data slots lie among the compensation slots that dim it.
struct spacing {
    static constexpr unsigned one = 1024;

    unsigned fill; //!< Compensation slots for `one` data slots.
    bool lit;      //!< The state of a compensation slot.
    size_t run;    //!< Data slots that are kept together.

    //! That of a payload under this header, whose symbols are `symbol_slots` long.
    spacing(const header& fields, size_t symbol_slots)
        : fill(fields.fill), lit(fields.fill_lit), run(fields.mode.overlap > 1 ? symbol_slots : 1)
    {
    }

    //! The place of a data slot, in slots from the payload's start.
    size_t position(size_t data_slot) const
    {
        const uint64_t run_start = run == 1 ? data_slot : data_slot / run * run;
        return data_slot + static_cast<size_t>(run_start * fill / one);
    }

    //! Replaces `out` by the data slots from number `first` on, with their compensation.
    void spread(const floats& data, size_t first, floats& out) const;
    //! The inverse of spread(), for as many slots as `data` holds.
    void gather(const float* spread_slots, size_t first, floats& data) const;
    //! The mean light of data that has the mean `duty`, once it is spread.
    double level(double duty) const { return (duty * one + (lit ? fill : 0)) / (one + fill); }
};

} // namespace gr::eppm::link::v1
