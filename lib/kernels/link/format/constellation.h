// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/format/table_demapper.h"

namespace gr::eppm::link
{

//! A power-of-two set of symbols as they are on air: its mapper, and its soft demapper.
class constellation
{
public:
    using sptr = std::shared_ptr<constellation>;
    virtual ~constellation() = default;

    size_t bits() const { return d_bits; }
    size_t slots() const { return d_slots; }
    size_t symbols_for(size_t bit_count) const { return (bit_count + d_bits - 1) / d_bits; }

    //! The mean light, with the peak at 1.
    virtual double duty() const = 0;
    //! Writes the slots() slots of `symbol`, which is below 2^bits().
    virtual void write(uint32_t symbol, float* light) const = 0;
    //! Decides on `received` slots that have unit gain and any offset. Writes bits() `soft` bits,
    //! positive for a one, and the `light` of the likeliest symbol.
    virtual void read(const float* received, float* soft, float* light) = 0;

    //! Appends symbols first .. first+count-1 of a string of bits, which zeros pad.
    void modulate(const bytes& bit_string, size_t first, size_t count, floats& light) const;

protected:
    constellation(size_t bits, size_t slots) : d_bits(bits), d_slots(slots) {}

private:
    size_t d_bits, d_slots;
};

//! A constellation that is small enough to compare a received symbol with every member.
class table_constellation final : public constellation
{
public:
    static constexpr size_t max_bits = 10;

    //! `table` holds the light of 2^bits symbols, one after another.
    table_constellation(size_t bits, floats table);

    double duty() const override;
    void write(uint32_t symbol, float* light) const override;
    void read(const float* received, float* soft, float* light) override;

private:
    floats d_table;
    table_demapper d_demapper;
};

} // namespace gr::eppm::link
