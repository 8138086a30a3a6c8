// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::eppm
{

//! A slot that was sent at x is received at signal * x + background.
struct levels {
    double signal = 1.0;     //!< photoelectrons, or the slots' own unit
    double background = 0.0; //!< in the same unit
};

//! Maps size() symbols to length() slots each. Immutable, so blocks and threads may share one.
class scheme
{
public:
    using sptr = std::shared_ptr<scheme>;

    virtual ~scheme() = default;

    //! The number of symbols.
    virtual int size() const = 0;
    //! Slots in a symbol.
    virtual int length() const = 0;
    //! Mean light over all symbols, with the peak at 1.
    virtual double duty() const = 0;
    //! Whether decode() depends on the levels.
    virtual bool needs_levels() const { return true; }

    //! Writes n * length() `slots` of light, from 0 to 1, for n `symbols`. Every symbol must be
    //! valid: see count_valid().
    virtual void encode(const int32_t* symbols, size_t n, float* slots) const = 0;
    //! Writes the n `symbols` nearest to the n * length() `slots`, which were received `at` those
    //! levels. Any float input gives valid symbols.
    virtual void decode(const float* slots, size_t n, int32_t* symbols, levels at) const = 0;
    //! Writes length() statistics `z` for each of n symbols of `slots`, in the slots' unit: by
    //! default, the slots themselves.
    virtual void correlate(const float* slots, size_t n, float* z) const;

    //! How many of the n `symbols` come before the first that is outside 0 .. size() - 1.
    size_t count_valid(const int32_t* symbols, size_t n) const;
};

} // namespace gr::eppm
