// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/candidate_tree.h"
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/likelihood/candidate_tree.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{
namespace
{

constexpr size_t fan = candidate_tree::fan;

// Scores the children of one node: symbols, or else boxes by their bounds. Each term is taken
// against its value at the reference, which keeps the sums small enough for floats.
template <bool boxes>
HWY_INLINE void score_node(const observation& seen, const float* low, const float* high,
                           float* scores)
{
    const VF signal = splat(seen.signal), floor = splat(seen.floor);
    for (size_t child = 0; child < fan; child += lanes) {
        VF sum = hn::Zero(df);
        for (const observation::slot& slot : seen.slots) {
            const size_t at = slot.index * fan + child;
            VF own = hn::Load(df, low + at) * signal;
            if (boxes)
                own = hn::Min(hn::Max(own, splat(slot.peak)), hn::Load(df, high + at) * signal);
            const VF scale = splat(slot.scale), mean = hn::Max(own + splat(slot.others), floor);
            const VF excess = hn::Max(own + splat(slot.others_excess), splat(slot.floor_excess));
            sum += hn::MulSub(splat(slot.count), logarithm(mean * scale, excess * scale), excess);
        }
        const VF otherwise = splat(boxes ? INFINITY : -INFINITY);
        hn::Store(hn::IfThenElse(hn::Abs(sum) < splat(INFINITY), sum, otherwise), df,
                  scores + child);
    }
}

struct branch_and_bound {
    void offer(candidate next)
    {
        const auto worse = std::find_if(best.begin(), best.end(), [&](candidate kept) {
            return next.score > kept.score ||
                   (next.score == kept.score && next.symbol < kept.symbol);
        });
        best.insert(worse, next);
        if (best.size() > wanted)
            best.pop_back();
        if (best.size() == wanted)
            at_least = std::max<double>(at_least, best.back().score);
    }

    void open(size_t tier, size_t node)
    {
        const candidate_tree::level& level = tree.tiers[tier];
        const size_t first = node * fan, children = std::min(fan, level.children - first);
        const float* low = level.low.data() + first * tree.length;
        HWY_ALIGN float scores[fan];
        if (tier == 0) {
            score_node<false>(seen, low, nullptr, scores);
            for (size_t child = 0; child < children; child++)
                if (scores[child] >= at_least)
                    offer({scores[child], tree.symbols[first + child]});
            return;
        }
        score_node<true>(seen, low, level.high.data() + first * tree.length, scores);
        for (size_t opened = 0; opened < children; opened++) {
            float* const top = std::max_element(scores, scores + children);
            // Adding up the longest window, of 2,047 slots, loses at most a part in 8,000.
            if (*top + slack + 1e-3 * std::abs(*top) < at_least)
                return;
            *top = -INFINITY;
            open(tier - 1, first + (top - scores));
        }
    }

    const candidate_tree& tree;
    const observation& seen;
    const size_t wanted;
    const double slack;
    double at_least;
    std::vector<candidate>& best; // the highest score first
};

} // namespace

void score_leaves(const candidate_tree& tree, const observation& seen, float* scores)
{
    HWY_ALIGN float leaf[fan];
    for (size_t first = 0; first < tree.symbols.size(); first += fan) {
        const float* light = tree.tiers[0].low.data() + first * tree.length;
        score_node<false>(seen, light, nullptr, tree.prunes() ? leaf : scores + first);
        for (size_t i = first; tree.prunes() && i < std::min(first + fan, tree.symbols.size()); i++)
            scores[tree.symbols[i]] = leaf[i - first];
    }
}

void search_tree(const candidate_tree& tree, const observation& seen, size_t wanted, double slack,
                 double at_least, std::vector<candidate>& best)
{
    branch_and_bound{tree, seen, wanted, slack, at_least, best}.open(tree.tiers.size() - 1, 0);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(score_leaves);
HWY_EXPORT(search_tree);

namespace
{

constexpr size_t fan = candidate_tree::fan;

struct keyed_symbol {
    float light;
    int32_t symbol;
};

//! The slot whose light varies most over a sample of the n symbols.
size_t widest_slot(const symbol_responses& responses, const keyed_symbol* symbols, size_t n)
{
    const size_t samples = std::min<size_t>(n, 32);
    std::pair<double, size_t> widest{-1, 0};
    for (size_t slot = 0; slot < responses.length(); slot++) {
        double sum = 0, squares = 0;
        for (size_t i = 0; i < samples; i++) {
            const double light = responses.window(symbols[i * n / samples].symbol)[slot];
            sum += light;
            squares += light * light;
        }
        widest = std::max(widest, {squares - sum * sum / samples, slot});
    }
    return widest.second;
}

//! Halves the n symbols again and again, so that each whole node of each level is a small box.
void sort_into_boxes(const symbol_responses& responses, keyed_symbol* symbols, size_t n)
{
    if (n <= fan)
        return;
    size_t child = fan;
    while (child * fan < n)
        child *= fan;
    const size_t half = round_up(n, child) / child / 2 * child;
    const size_t slot = widest_slot(responses, symbols, n);
    for (size_t i = 0; i < n; i++)
        symbols[i].light = responses.window(symbols[i].symbol)[slot];
    std::nth_element(symbols, symbols + half, symbols + n,
                     [](keyed_symbol a, keyed_symbol b) { return a.light < b.light; });
    sort_into_boxes(responses, symbols, half);
    sort_into_boxes(responses, symbols + half, n - half);
}

//! Where a child's light in a slot is, in the arrays of its level.
size_t place(size_t child, size_t slot, size_t length)
{
    return (child / fan * length + slot) * fan + child % fan;
}

} // namespace

void observation::clear(levels at)
{
    slots.clear();
    signal = static_cast<float>(at.signal);
    floor = static_cast<float>(dark_count(at));
}

void observation::add(size_t index, float count, double others)
{
    if (!std::isfinite(count))
        return;
    // Any reference gives the same decisions. One near the count loses the least to rounding.
    const float reference = std::max(count, 1e-3f * signal);
    slot& added = slots.emplace_back();
    added.index = index;
    added.count = count;
    added.scale = 1 / reference;
    added.others = static_cast<float>(others);
    added.others_excess = static_cast<float>(others - reference);
    added.floor_excess = floor - reference;
    added.peak = static_cast<float>(count - others);
}

candidate_tree::candidate_tree(const symbol_responses& responses) : length(responses.length())
{
    // A code's words are all equally far apart, so boxes do not help. Nor do they for few symbols.
    const size_t size = responses.size();
    const bool boxed = size > std::max<size_t>(8 * fan, length);
    std::vector<keyed_symbol> sorted(size);
    for (size_t m = 0; m < size; m++)
        sorted[m].symbol = static_cast<int32_t>(m);
    if (boxed)
        sort_into_boxes(responses, sorted.data(), size);

    tiers.push_back({size, aligned_floats(round_up(size, fan) * length), {}});
    for (size_t i = 0; i < size; i++) {
        symbols.push_back(sorted[i].symbol);
        for (size_t slot = 0; slot < length; slot++) {
            const float light = responses.window(sorted[i].symbol)[slot];
            tiers[0].low[place(i, slot, length)] = light;
            d_brightest = std::max(d_brightest, std::abs(light));
        }
    }
    while (boxed && tiers.back().children > fan)
        add_parents();
}

void candidate_tree::add_parents()
{
    const level& below = tiers.back();
    const size_t nodes = round_up(below.children, fan) / fan,
                 floats = round_up(nodes, fan) * length;
    level above{nodes, aligned_floats(floats), aligned_floats(floats)};
    for (size_t node = 0; node < nodes; node++) {
        const size_t children = std::min(fan, below.children - node * fan);
        for (size_t slot = 0; slot < length; slot++) {
            const size_t from = place(node * fan, slot, length), to = place(node, slot, length);
            const float* low = below.low.data() + from;
            const float* high = tiers.size() > 1 ? below.high.data() + from : low;
            above.low[to] = *std::min_element(low, low + children);
            above.high[to] = *std::max_element(high, high + children);
        }
    }
    tiers.push_back(std::move(above));
}

void candidate_tree::score_all(const observation& seen, float* scores) const
{
    HWY_DYNAMIC_DISPATCH(score_leaves)(*this, seen, scores);
}

void candidate_tree::find_best(const observation& seen, size_t wanted, double at_least,
                               std::vector<candidate>& best) const
{
    // Rounding may put a score above its box's bound, by a few parts in 1e7 of the terms that
    // cancel in it. A negative count is multiplied by a logarithm, which stays under 100.
    double terms = 0;
    for (const observation::slot& slot : seen.slots)
        terms += double{seen.signal} * d_brightest + std::abs(slot.others_excess) +
                 100 * std::max(0.0, -double{slot.count});
    best.clear();
    HWY_DYNAMIC_DISPATCH(search_tree)(*this, seen, wanted, 4e-6 * terms, at_least, best);
    std::sort(best.begin(), best.end(),
              [](candidate a, candidate b) { return a.symbol < b.symbol; });
}

} // namespace gr::eppm::kernels
#endif
