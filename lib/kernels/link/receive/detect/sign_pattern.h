// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"
#include <array>

namespace gr::eppm::link
{

//! The squared correlation coefficient of an input with 191 signs, at every shift.
//!
//! Three neighbouring values can be summed in only four ways, but for the sign. So with those four
//! at hand, a correlation takes a third of the additions.
class sign_pattern
{
public:
    static constexpr size_t length = 191;
    //! Values that score() reads beyond those that it scores.
    static constexpr size_t reach = 224;

    //! `lit` has `length` values, 1 for plus and 0 for minus.
    explicit sign_pattern(const floats& lit);

    //! Writes `count` `scores`, a multiple of 128, for the patterns that begin at each place of
    //! `in`.
    void score(const float* in, size_t count, float* scores) const;

    struct triple {
        size_t
            way; //!< Bit 1 is set if the second sign differs from the first, and bit 0 the third.
        float sign; //!< Of the first.
    };
    //! The last has a pair, which is the fifth way.
    using triples = std::array<triple, (length + 1) / 3>;

private:
    triples d_triples;
};

} // namespace gr::eppm::link
