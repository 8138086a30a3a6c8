// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/constellation.h"
#include "kernels/link/format/header.h"

#include <gnuradio/eppm/air_codes.h>
#include <gnuradio/eppm/cyclic_code.h>
#include <list>

namespace gr::eppm::link
{

//! Translates between schemes and their names in a header.
class code_book
{
public:
    //! `standard` has the codes that every receiver knows.
    //! `own` (which may be null) and `permutation` (which may be empty) are what the two ends
    //! agree on beyond the header.
    code_book(air_codes standard, const scheme::sptr& own, std::vector<int32_t> permutation);

    //! The name of `sent` with pulses `overlap` slots wide, and the symbols that a name stands for.
    //! Both throw std::invalid_argument, with the reason, for what the link cannot carry.
    modulation name(const scheme::sptr& sent, int overlap) const;
    constellation::sptr find(const modulation& mode);
    //! The light of the Q codewords of `mode`, as interleaved. It throws likewise.
    floats codewords(const modulation& mode) const;

private:
    std::vector<int> standard_offsets(int q, int k) const;
    cyclic_code::sptr code_of(const modulation& mode) const;
    std::vector<int32_t> order_of(const modulation& mode) const;
    constellation::sptr build(const modulation& mode) const;

    air_codes d_standard;
    cyclic_code::sptr d_own;
    std::vector<int32_t> d_permutation;
    std::list<std::pair<modulation, constellation::sptr>> d_recent;
};

} // namespace gr::eppm::link
