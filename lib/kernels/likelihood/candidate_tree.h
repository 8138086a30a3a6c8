// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/likelihood/response.h"
#include "kernels/simd/targets.h"

namespace gr::eppm::kernels
{

//! One window as received, and all that is known of it but its own symbol. In photoelectrons.
class observation
{
public:
    struct slot {
        size_t index;        //!< in the window
        float count;         //!< r
        float scale;         //!< 1 / reference, where the reference is r, kept above zero
        float others;        //!< the expected count without this symbol
        float others_excess; //!< others - reference, from double precision
        float floor_excess;  //!< floor - reference
        float peak;          //!< r - others: the likeliest count from this symbol
    };

    //! Starts a new window, at these levels.
    void clear(levels at);
    //! Adds slot `index`, unless its `count` is not finite. `others` is as in `slot`.
    void add(size_t index, float count, double others);

    std::vector<slot> slots;
    float signal = 0; //!< the count from a light of 1
    float floor = 0;  //!< the least expected count: see dark_count()
};

struct candidate {
    float score; //!< the log-likelihood, in nats, up to a constant of the window
    int32_t symbol;
};

/*!
 * Scores a window against the symbols, or finds the best few by branch and bound.
 *
 * The score of symbol m is the sum over slots of r log(mu) - mu, with mu = others + signal *
 * light_m. Each term has one peak, at mu = r. So no symbol whose light lies in a box scores above
 * the point of the box that is nearest to that peak in each slot. The symbols are sorted into a
 * k-d tree of such boxes (Friedman, Bentley and Finkel, "An algorithm for finding best matches in
 * logarithmic expected time"), with one child in each SIMD lane. A box is opened only if its bound
 * can beat what has been found, so the result is that of scoring every symbol.
 */
class candidate_tree
{
public:
    static constexpr size_t fan = max_lanes; //!< children of a node

    //! One level of the tree. Both arrays are [node][slot][child].
    struct level {
        size_t children = 0; //!< in all nodes together
        aligned_floats low;  //!< the least light in each child; in a leaf, the symbol's light
        aligned_floats high; //!< the most light; empty in the leaves
    };

    explicit candidate_tree(const symbol_responses& responses);

    //! Whether there are symbols enough for find_best() to be faster than score_all().
    bool prunes() const { return tiers.size() > 1; }
    //! Writes each symbol's score to scores[symbol]. One that is not finite is minus infinity.
    //! `scores` is aligned, and padded to a multiple of `fan`.
    void score_all(const observation& seen, float* scores) const;
    /*!
     * Fills `best` with the `wanted` highest scores, in the order of their symbols. The lower
     * symbol wins a tie. Scores below `at_least` nats may be left out. Needs prunes().
     */
    void find_best(const observation& seen, size_t wanted, double at_least,
                   std::vector<candidate>& best) const;

    size_t length;                //!< slots in a window
    std::vector<int32_t> symbols; //!< in the order of the leaves
    std::vector<level> tiers;     //!< the leaves first

private:
    void add_parents();

    float d_brightest = 0; // the largest magnitude of any light
};

} // namespace gr::eppm::kernels
