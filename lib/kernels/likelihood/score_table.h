// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/likelihood/response.h"
#include "kernels/simd/targets.h"

namespace gr::eppm::kernels
{

/*!
 * The fast way to plain decision feedback, for tails that end within the next window.
 *
 * The log-likelihood, the sum of r log(mu) - mu, is linear in the counts r, and its weights then
 * depend only on the previous symbol. So they are worked out once, and no logarithm is taken while
 * decoding.
 */
class score_table
{
public:
    //! Whether a table gives the decisions of a search with that many `survivors`.
    static bool suits(const symbol_responses& responses, int survivors);

    //! Tables the `responses` for the levels `at`.
    score_table(const symbol_responses& responses, levels at);

    //! Decides n `windows` of counts into `symbols`. `previous` is the symbol before them, or
    //! `size` after darkness.
    void decide(const float* windows, size_t n, int32_t previous, int32_t* symbols) const;

    //! For one previous symbol: a row of biases and then a row of weights for each slot.
    const float* rows(size_t previous) const
    {
        return d_rows.data() + previous * (length + 1) * stride;
    }

    const size_t size;   //!< symbols
    const size_t length; //!< slots in a window
    const size_t stride; //!< floats in a row: one for each candidate, then padding

private:
    bool d_feedback;
    aligned_floats d_rows;
};

} // namespace gr::eppm::kernels
