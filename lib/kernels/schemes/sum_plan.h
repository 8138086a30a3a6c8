// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::eppm::kernels
{

/*!
 * How to add r[(offset + j) mod q] over a set of offsets, for every j, with few additions.
 *
 * This is common subexpression elimination. Ring 0 holds the q slots. A gap that many pairs of
 * offsets share is added up once, into a further ring, and each of those pairs then costs one term
 * instead of two.
 */
struct sum_plan {
    //! Sums that are formed together. Each ring repeats its start, so that a run does not wrap.
    static constexpr size_t run = 8;

    //! Element (shift + j) mod q of a ring.
    struct term {
        int ring;
        int shift;
    };
    //! Element j of the new ring is element j of ring `base`, plus `other`.
    struct pairing {
        int base;
        term other;
    };

    sum_plan() = default;
    //! For symbols of `q` slots, and distinct `offsets` from 0 to q - 1.
    sum_plan(int q, const std::vector<int>& offsets);

    //! Elements from the start of one ring to the next.
    size_t stride() const { return q + run; }

    int q = 0;
    std::vector<pairing> pairings; //!< for rings 1, 2, ...
    size_t terms = 0;              //!< in each sum
    //! For each run, and each of its terms: the first element, counted through all the rings.
    std::vector<uint32_t> starts;
};

} // namespace gr::eppm::kernels
