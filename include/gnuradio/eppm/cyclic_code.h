// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/scheme.h>
#include <vector>

namespace gr::eppm
{

namespace kernels
{
class correlator;
}

//! EPPM on a cyclic difference set: codeword m has ones at (offset + m) mod q.
class cyclic_code : public scheme
{
public:
    using sptr = std::shared_ptr<cyclic_code>;

    /*!
     * Throws std::invalid_argument unless the offsets are a difference set modulo q.
     *
     * \param q       slots in a codeword, and the number of codewords
     * \param offsets the lit slots of codeword 0, each from 0 to q - 1
     */
    cyclic_code(int q, std::vector<int> offsets);

    int q() const { return d_q; }
    //! Lit slots in a codeword.
    int k() const { return static_cast<int>(d_offsets.size()); }
    //! Lit slots that any two codewords share.
    int lambda() const { return k() * (k() - 1) / (d_q - 1); }
    const std::vector<int>& offsets() const { return d_offsets; }

    int size() const override { return d_q; }
    int length() const override { return d_q; }
    double duty() const override { return static_cast<double>(k()) / d_q; }
    bool needs_levels() const override { return false; }

    void encode(const int32_t* symbols, size_t n, float* slots) const override;
    //! The largest correlation wins, the lowest index on a tie. The levels do not matter.
    void decode(const float* slots, size_t n, int32_t* symbols, levels at) const override;
    //! z_j = <r, c_j> - lambda / (k - lambda) * <r, 1 - c_j>
    void correlate(const float* slots, size_t n, float* z) const override;
    //! Writes the q `products` <r, c_j> for each of n symbols r of `slots`, in the slots' unit.
    void inner_products(const float* slots, size_t n, float* products) const;

private:
    int d_q;
    std::vector<int> d_offsets;
    std::vector<float> d_repeated; // codeword 0 over and over: every codeword is a slice of it
    std::shared_ptr<const kernels::correlator> d_correlator;
};

} // namespace gr::eppm
