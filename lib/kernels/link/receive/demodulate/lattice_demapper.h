// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/receive/demodulate/demapper.h"
#include "kernels/link/receive/demodulate/sphere_decoder.h"

namespace gr::eppm::link
{

//! Multilevel symbols as points of a lattice. If that is partitioned, this is multistage decoding:
//! the FEC settles the parities first, and the free bits are then decided among the symbols that
//! have them.
class lattice_demapper final : public demapper
{
public:
    //! The arguments are those of make_demapper().
    lattice_demapper(const v2::payload_plan& plan, const floats& response);

    void read(const float* received, float* soft, float* light) override;
    bool unread() override;
    void read_runner_up(const float* received, float* soft, float* light) override;
    void add_free_bits(fec_code& code, bytes& data) override;

private:
    void decide(float* soft, float* light);
    void write_parities(float* soft) const;

    v2::lattice& d_points;
    std::optional<sphere_decoder> d_sphere;
    floats d_correlator, d_even_share; // From slots to copies, if nothing mixes the slots.

    floats d_estimate; // Of the copies of each codeword, in the latest symbol.
    std::vector<int> d_copies;
    floats d_estimates;             // Of every symbol, if the lattice is partitioned.
    std::vector<uint32_t> d_labels; // Otherwise.
};

} // namespace gr::eppm::link
