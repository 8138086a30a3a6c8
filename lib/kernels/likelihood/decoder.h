// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/likelihood/score_table.h"
#include "kernels/likelihood/survivor_search.h"
#include <optional>

namespace gr::eppm::kernels
{

/*!
 * Poisson maximum likelihood with decision feedback, from a stream of counts to symbols.
 *
 * It picks the symbol m with the largest sum, over a window of slots i, of r_i log(mu_i) - mu_i.
 * r is the count, and mu = background + signal * (the light of m + the tails of the symbols
 * already decided + the mean light of those still to come), all in photoelectrons.
 */
class likelihood_decoder
{
public:
    //! For symbols of `sent` that come over `path` at the levels `at`, with that many `survivors`.
    likelihood_decoder(scheme::sptr sent, const light_path& path, levels at, int survivors);
    likelihood_decoder(const likelihood_decoder&) = delete;

    //! Received slots in a symbol.
    size_t length() const { return d_responses.length(); }
    levels get_levels() const { return d_levels; }
    //! From the next symbol on, decides as a decoder that was built with these levels.
    void set_levels(levels at);
    //! The same, for other `taps` and another `cursor` too.
    void set_channel(const std::vector<float>& taps, int cursor, levels at);

    //! The most symbols that push() writes for n counts, or that finish() writes if n is 0.
    size_t max_output(size_t n) const;
    //! Takes n `counts`, and returns how many `symbols` it wrote.
    size_t push(const float* counts, size_t n, int32_t* symbols);
    //! Writes the `symbols` that are still undecided, returns how many, and restarts.
    size_t finish(int32_t* symbols);
    //! Forgets the stream so far.
    void restart();

private:
    void settle();
    void cut_windows(size_t lead);
    size_t decide(const float* windows, size_t n, int32_t* symbols);

    const scheme::sptr d_scheme;
    light_path d_path;
    levels d_levels;
    const int d_survivors;
    symbol_responses d_responses;
    std::optional<survivor_search> d_search; // none if the table decides every window
    std::optional<score_table> d_table;
    std::vector<float> d_held;      // counts, from cursor() slots before the next symbol's own
    size_t d_missing = 0;           // slots at the start of d_held that were never received
    std::vector<int32_t> d_recent;  // the last decisions, as many as any tail can span
    std::vector<int32_t> d_settled; // decided by settle(), and not yet written
};

} // namespace gr::eppm::kernels
