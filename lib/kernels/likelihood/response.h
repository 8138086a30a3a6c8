// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/scheme.h>
#include <vector>

namespace gr::eppm::kernels
{

//! All that lies between a symbol and the receiver. An empty permutation or pulse is none.
struct light_path {
    std::vector<float> taps;
    int cursor = 0;
    std::vector<int32_t> permutation;
    std::vector<float> pulse;
};

/*!
 * The light that each symbol delivers, cut at the decoder's windows.
 *
 * A symbol's window is length() slots long, and opens lead() slots before the symbol's own slots.
 * What falls after the window is its tail, which is fed back. What falls before the window is not
 * yet known when the windows there are scored, and counts by its mean.
 */
class symbol_responses
{
public:
    //! The lead is chosen, from 0 to the cursor, to suit the levels and the number of survivors.
    symbol_responses(const scheme& sent, const light_path& path, levels at, int survivors);

    size_t size() const { return d_size; }
    size_t length() const { return d_length; }
    size_t lead() const { return d_lead; }
    size_t tail_length() const { return d_span - d_early - d_length; }

    const float* window(size_t symbol) const { return whole(symbol) + d_early; }
    const float* tail(size_t symbol) const { return window(symbol) + d_length; }
    //! The mean light that later symbols put into a window, and into the lead() slots after it.
    const std::vector<float>& from_later() const { return d_from_later; }

private:
    const float* whole(size_t symbol) const { return &d_light[symbol * d_span]; }
    size_t nearest(size_t symbol, size_t early, size_t reach) const;
    double clearance(size_t early, size_t reach, levels at) const;
    size_t choose_early(size_t cursor, levels at, int survivors) const;

    size_t d_size;
    size_t d_length = 0;
    size_t d_span = 0;
    size_t d_early = 0; // slots of a response that come before its window
    size_t d_lead = 0;
    std::vector<float> d_light;
    std::vector<double> d_mean; // over symbols
    std::vector<float> d_from_later;
};

//! The least expected count: it keeps logarithms finite in the dark.
inline double least_count(levels at) { return at.background + 1e-9 * at.signal + 1e-20; }

} // namespace gr::eppm::kernels
