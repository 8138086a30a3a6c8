// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/v2/mapper.h"

namespace gr::eppm::link::v2
{

//! Where a payload's symbols lie among the compensation slots that dim them. Each symbol is in a
//! block of one length and one pattern, and now and then one more slot follows a block.
class block_layout
{
public:
    //! For symbols of `mode` from `symbols`, at a mean light of `level` thousandths.
    block_layout(const modulation& mode, const mapper& symbols, unsigned level);

    //! Slots in a block.
    size_t length() const { return d_length; }
    //! The light of a compensation slot.
    float fill() const { return d_fill; }
    //! The place in its block of each slot of a symbol.
    const std::vector<uint32_t>& places() const { return d_places; }
    //! The first slot of a block, from the payload's start.
    size_t position(size_t block) const { return block * d_length + block * d_fraction / one; }

    //! Copies a `symbol` to its places in a `block`.
    void spread(const float* symbol, float* block) const
    {
        for (size_t i = 0; i < d_places.size(); ++i)
            block[d_places[i]] = symbol[i];
    }

private:
    static constexpr uint64_t one = 256;

    size_t d_length;
    uint64_t d_fraction = 0; // Of a slot after each block, out of `one`.
    float d_fill;
    std::vector<uint32_t> d_places;
};

//! All that follows from a header about the rest of its frame.
struct payload_plan {
    //! Throws std::invalid_argument, with the reason, if `codes` cannot give the symbols.
    payload_plan(const header& given, code_book& codes, const fec_code& code);

    header fields;
    mapper symbols;
    block_layout layout;
    size_t coded_bytes; //!< The first so many, of the data and its CRC, go through the FEC.
    size_t count;       //!< Symbols.
    size_t training;    //!< Known slots before them; or known symbols, with the LED's own pulse.

    //! The mean light, from 0 to 1.
    double level() const;
};

} // namespace gr::eppm::link::v2
