// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/fec/fec.h"

namespace gr::eppm::link
{

//! The parity checks of a quasi-cyclic LDPC code of IEEE 802.16e-2005, section 8.4.9.2.5.
//!
//! A codeword is 24 blocks of z bits, data first. Check r of a row takes bit (r + shift) mod z of
//! each block that the row names.
struct ldpc_matrix {
    static constexpr size_t columns = 24, least_z = 24, most_z = 96, z_step = 4;

    struct entry {
        size_t column;
        size_t base_shift; //!< For z = 96.

        size_t shift(size_t z) const { return base_shift * z / most_z; }
    };

    std::vector<std::vector<entry>> rows;

    size_t data_columns() const { return columns - rows.size(); }
};

//! The standard's codes 1/2, 2/3 B, 3/4 B and 5/6, for the kinds of those rates.
const ldpc_matrix& ldpc_matrix_of(fec_kind kind);

} // namespace gr::eppm::link
