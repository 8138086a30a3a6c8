// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/format.h"

#include <memory>

namespace gr::eppm::link
{

//! A power-of-two set of symbols as they are on air, and soft decisions on them.
class alphabet
{
public:
    using sptr = std::shared_ptr<alphabet>;

    virtual ~alphabet() = default;

    size_t bits() const { return d_bits; }
    size_t slots() const { return d_slots; }
    size_t symbols_for(size_t bit_count) const { return (bit_count + d_bits - 1) / d_bits; }

    //! The mean light.
    virtual double duty() const = 0;

    virtual void write(uint32_t symbol, float* light) const = 0;

    //! Decides on slots that have unit gain and any offset. Writes bits() soft bits, positive
    //! for a one, and the light of the likeliest symbol.
    virtual void read(const float* received, float* soft, float* light) = 0;

    //! Appends symbols first .. first+count-1 of a string of bits, which zeros pad.
    void modulate(const bytes& bit_string, size_t first, size_t count, floats& light) const;

protected:
    alphabet(size_t bits, size_t slots) : d_bits(bits), d_slots(slots) {}

private:
    size_t d_bits, d_slots;
};

//! An alphabet that is small enough to compare a received symbol with every member.
class table_alphabet final : public alphabet
{
public:
    static constexpr size_t max_bits = 10;

    //! `table` holds 2^bits symbols, one after another.
    table_alphabet(size_t bits, floats table);

    double duty() const override;
    void write(uint32_t symbol, float* light) const override;
    void read(const float* received, float* soft, float* light) override;

private:
    floats d_table;
    size_t d_width;   // Symbols, rounded up to whole vectors.
    floats d_centred; // Slot by symbol, less each symbol's mean.
    floats d_bias;    // Minus half of each centred symbol's energy.
    floats d_scores;
    float d_soft_limit = 0;
};

} // namespace gr::eppm::link
