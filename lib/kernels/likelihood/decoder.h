// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/likelihood/score_table.h"
#include "kernels/likelihood/survivor_search.h"
#include <optional>

namespace gr::eppm::kernels
{

//! Poisson maximum likelihood with decision feedback, from a stream of counts to symbols.
class likelihood_decoder
{
public:
    likelihood_decoder(const scheme& sent, const light_path& path, levels at, int survivors);
    likelihood_decoder(const likelihood_decoder&) = delete;

    //! Received slots in a symbol.
    size_t length() const { return d_responses.length(); }
    levels get_levels() const { return d_levels; }
    void set_levels(levels at);

    size_t max_output(size_t n) const { return n > 0 ? n / length() + 1 : d_search.delay(); }
    size_t push(const float* counts, size_t n, int32_t* symbols);
    //! Writes the symbols that are still undecided, and starts a new stream.
    size_t finish(int32_t* symbols);

private:
    void restart();
    size_t decide(const float* windows, size_t n, int32_t* symbols);

    levels d_levels;
    symbol_responses d_responses;
    survivor_search d_search;
    std::optional<score_table> d_table;
    std::vector<float> d_held;    // from the start of the next window
    size_t d_partial_windows = 0; // windows still to come that open before the stream does
    int32_t d_previous = 0;
};

} // namespace gr::eppm::kernels
