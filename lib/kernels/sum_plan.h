// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::eppm::kernels
{

/*!
 * How to add r[(offset + j) mod q] over a set of offsets, for every j, with few additions.
 *
 * Ring 0 holds the q slots. A gap that many pairs of offsets share is added up once, into a
 * further ring, and each of those pairs then costs one term instead of two.
 */
struct sum_plan {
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
    sum_plan(int q, const std::vector<int>& offsets);

    int q = 0;
    std::vector<pairing> pairings; //!< for rings 1, 2, ...
    std::vector<term> terms;
};

} // namespace gr::eppm::kernels
