// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/sum_plan.h"
#include <algorithm>

namespace gr::eppm::kernels
{

namespace
{

// A ring costs two loads and a store for each element, and room in the cache.
constexpr size_t fewest_pairs = 5;
constexpr size_t most_pairings = 4;

using ring_use = std::vector<std::vector<char>>; // [ring][shift]: is it a term?

//! Takes the disjoint pairs that `rule` fits out of `use`, and returns their shifts.
std::vector<int> take_pairs(ring_use& use, sum_plan::pairing rule, int q)
{
    std::vector<int> shifts;
    for (int shift = 0, partner = rule.other.shift; shift < q; shift++, partner++) {
        char& first = use[rule.base][shift];
        char& second = use[rule.other.ring][partner < q ? partner : partner - q];
        if (first && second && &first != &second) {
            first = second = 0;
            shifts.push_back(shift);
        }
    }
    return shifts;
}

std::pair<sum_plan::pairing, size_t> best_pairing(const ring_use& use, int q)
{
    std::pair<sum_plan::pairing, size_t> best{};
    ring_use trial;
    const int rings = static_cast<int>(use.size());
    for (int base = 0; base < rings; base++)
        for (int other = base; other < rings; other++)
            for (int gap = 0; gap < q; gap++) {
                trial = use;
                const sum_plan::pairing rule{base, {other, gap}};
                const size_t pairs = take_pairs(trial, rule, q).size();
                if (pairs > best.second)
                    best = {rule, pairs};
            }
    return best;
}

} // namespace

sum_plan::sum_plan(int q_, const std::vector<int>& offsets) : q(q_)
{
    ring_use use(1, std::vector<char>(q));
    for (int offset : offsets)
        use[0][offset] = 1;
    while (pairings.size() < most_pairings) {
        const auto [rule, pairs] = best_pairing(use, q);
        if (pairs < fewest_pairs)
            break;
        pairings.push_back(rule);
        const auto shifts = take_pairs(use, rule, q);
        use.emplace_back(q);
        for (int shift : shifts)
            use.back()[shift] = 1;
    }
    for (int j = 0; j < q; j += run)
        for (size_t ring = 0; ring < use.size(); ring++)
            for (int shift = 0; shift < q; shift++)
                if (use[ring][shift])
                    starts.push_back(ring * stride() + (j + shift) % q);
    terms = starts.size() / ((q + run - 1) / run);
}

} // namespace gr::eppm::kernels
