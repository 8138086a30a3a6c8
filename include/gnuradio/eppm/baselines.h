// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/scheme.h>
#include <vector>

namespace gr::eppm
{

//! One slot at one of several evenly spaced levels, Gray coded. Two levels give on-off keying.
class pam : public scheme
{
public:
    //! \param levels how many, from 2 to limits::codewords. They run from 0 to 1.
    explicit pam(int levels);

    int size() const override { return static_cast<int>(d_light.size()); }
    int length() const override { return 1; }
    double duty() const override { return 0.5; }

    void encode(const int32_t* symbols, size_t n, float* slots) const override;
    void decode(const float* slots, size_t n, int32_t* symbols, levels at) const override;

private:
    std::vector<float> d_light;    // by symbol
    std::vector<int32_t> d_symbol; // by level
};

//! Variable PPM: symbol 0 lights the first `width` slots, and symbol 1 the last.
class vppm : public scheme
{
public:
    /*!
     * \param width  slots in the pulse
     * \param length slots in a symbol, more than `width`
     */
    vppm(int width, int length);

    int size() const override { return 2; }
    int length() const override { return d_length; }
    double duty() const override { return static_cast<double>(d_width) / d_length; }
    bool needs_levels() const override { return false; }

    void encode(const int32_t* symbols, size_t n, float* slots) const override;
    void decode(const float* slots, size_t n, int32_t* symbols, levels at) const override;

private:
    int d_width;
    int d_length;
};

} // namespace gr::eppm
