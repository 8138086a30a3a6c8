// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/likelihood/response.h"
#include "kernels/simd/targets.h"

namespace gr::eppm::kernels
{

//! Keeps the likeliest few decision histories, each with its own feedback (the M-algorithm).
class survivor_search
{
public:
    survivor_search(const symbol_responses& responses, int survivors);

    //! Windows between a symbol's own and its decision.
    size_t delay() const { return d_delay; }
    /*!
     * Scores one window, leaving out slots that are not finite. Returns 1 if it wrote a symbol.
     * A `partial` window opens before the stream does, so the lead() slots after it count too.
     */
    size_t step(const float* window, bool partial, levels at, int32_t* symbol);
    //! Scores the n slots after the last window, writes the undecided symbols, and starts anew.
    size_t finish(const float* rest, size_t n, levels at, int32_t* symbols);

private:
    struct history {
        double score = 0;
        std::vector<float> tail;      // light that is still to come, from the next window on
        std::vector<int32_t> symbols; // the newest last
    };
    struct extension {
        double score;
        uint32_t parent;
        int32_t symbol;
    };

    void restart();
    void extend(uint32_t parent, const float* window, bool partial, levels at);
    double score_ahead(const history& from, size_t symbol, const float* window, levels at) const;
    void offer(extension candidate);
    bool same_state(extension a, extension b) const;
    void adopt_extensions();

    const symbol_responses& d_responses;
    size_t d_survivors;
    size_t d_memory; // symbols whose tails reach the next window
    size_t d_delay;
    size_t d_stride;
    aligned_floats d_light; // [slot][candidate]
    aligned_floats d_scores;
    std::vector<double> d_others;
    std::vector<history> d_histories, d_next;
    std::vector<extension> d_extensions; // the best first
    size_t d_alive = 0;
    size_t d_undecided = 0;
};

} // namespace gr::eppm::kernels
