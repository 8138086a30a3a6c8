// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::eppm
{

//! A slot that was sent at x is received at signal * x + background.
struct levels {
    double signal = 1.0;
    double background = 0.0;
};

//! Maps size() symbols to length() slots each. Immutable, so blocks and threads may share one.
class scheme
{
public:
    using sptr = std::shared_ptr<scheme>;

    virtual ~scheme() = default;

    virtual int size() const = 0;
    virtual int length() const = 0;
    //! Mean light over all symbols, with the peak at 1.
    virtual double duty() const = 0;

    //! Writes n * length() slots. Every symbol must be valid: see count_valid().
    virtual void encode(const int32_t* symbols, size_t n, float* slots) const = 0;
    //! Writes the n symbols nearest to the slots. Any float input gives valid symbols.
    virtual void decode(const float* slots, size_t n, int32_t* symbols, levels at) const = 0;
    //! Writes length() statistics for each symbol: by default, the slots themselves.
    virtual void correlate(const float* slots, size_t n, float* z) const;

    //! How many symbols come before the first that is outside 0 .. size() - 1.
    size_t count_valid(const int32_t* symbols, size_t n) const;
};

} // namespace gr::eppm
