// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/alphabet.h"
#include "kernels/link/format/bit_coder.h"
#include "kernels/link/format/header.h"

namespace gr::eppm::link
{

//! The header as slots. Its words are as dim or as bright as the lamp, so the reader first
//! finds their weight.
class header_modem
{
public:
    header_modem();

    //! The preamble and the header: `training_slots` slots.
    floats write(const header& fields);

    //! Reads `header_slots` slots that have unit gain and any offset.
    std::optional<header> read(const float* received);

private:
    bit_coder d_coder{header_bytes};
    std::vector<table_alphabet> d_words; // By weight, from 1.
};

} // namespace gr::eppm::link
