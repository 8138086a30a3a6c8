// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The fixed parts of a frame. docs/air-format.md defines each of them.

#include "kernels/simd/vector_math.h"
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::eppm::link
{

using kernels::affine, kernels::all_within, kernels::dot, kernels::limited, kernels::mean;
using kernels::resample, kernels::whole_vectors;

using bytes = std::vector<uint8_t>;
using floats = std::vector<float>;

constexpr unsigned format_version = 1;
constexpr size_t max_payload = 8191;
constexpr size_t guard_slots = 32;
constexpr size_t preamble_slots = 191;
constexpr size_t header_bytes = 12;
constexpr size_t header_word_bits = 4;
constexpr size_t header_word_slots = 31;
constexpr size_t header_words = 51;
constexpr size_t header_slots = header_words * header_word_slots;
constexpr size_t training_slots = preamble_slots + header_slots;

//! Returns the ratio if the link works at it, and else throws std::invalid_argument.
double checked_samples_per_slot(double ratio);

//! The preamble's slots, each 0 or 1.
const floats& preamble();

//! The slot that is the `rank`-th to be lit in the header word of value 0.
size_t header_word_slot(size_t rank);

//! The 16 header words that have `weight` lit slots, one after another.
floats header_word_table(unsigned weight);

//! Where a payload's data slots lie among the compensation slots that dim it.
struct spacing {
    static constexpr unsigned one = 1024;

    unsigned fill; //!< Compensation slots for `one` data slots.
    bool lit;      //!< The state of a compensation slot.
    size_t run;    //!< Data slots that are kept together.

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

} // namespace gr::eppm::link
