// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/cyclic_code.h>
#include <string>

namespace gr::eppm
{

/*!
 * Multilevel EPPM: a symbol is a sum of codewords, divided by n.
 *
 * Kind "I" takes n distinct codewords, "II" exactly n with repeats, and "II+idle" at most n, as
 * if there were a dark codeword with index q. With the indices sorted, c_1 <= ... <= c_n, the
 * symbol is the sum of C(c_i, i) for kind "I", and of C(c_i + i - 1, i) for the others.
 */
class multilevel : public scheme
{
public:
    using sptr = std::shared_ptr<multilevel>;

    /*!
     * \param code the code whose codewords are added
     * \param n    codewords in a symbol
     * \param kind "I", "II" or "II+idle"
     */
    multilevel(cyclic_code::sptr code, int n, const std::string& kind);

    const cyclic_code::sptr& code() const { return d_code; }
    int n() const { return d_n; }
    const std::string& kind() const { return d_kind; }

    int size() const override { return d_size; }
    int length() const override { return d_code->q(); }
    double duty() const override;

    void encode(const int32_t* symbols, size_t n, float* slots) const override;
    //! The least-squares decision, the lowest symbol on a tie.
    void decode(const float* slots, size_t n, int32_t* symbols, levels at) const override;
    void correlate(const float* slots, size_t n, float* z) const override;

private:
    uint32_t binomial(int top, int choose) const { return d_binomials[choose * d_tops + top]; }
    void allocate(const float* products, levels at, int* copies) const;
    int32_t rank(const int* copies) const;

    cyclic_code::sptr d_code;
    int d_n;
    std::string d_kind;
    bool d_repeats;
    bool d_idle;
    int d_tops = 0;
    int d_size = 0;
    std::vector<uint32_t> d_binomials;
};

} // namespace gr::eppm
