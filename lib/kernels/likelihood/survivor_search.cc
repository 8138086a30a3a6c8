// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/survivor_search.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

namespace
{

constexpr double impossible = -1e39; // below every float, and still fit to add up

// Histories have nearly always merged within twice the channel's memory and a few symbols.
size_t decision_delay(size_t memory) { return std::min<size_t>(2 * memory + 8, 256); }

double log_likelihood(double count, double light, levels at)
{
    const double mean = expected_count(light, at);
    return std::isfinite(count) ? count * std::log(mean) - mean : 0;
}

} // namespace

survivor_search::survivor_search(const symbol_responses& responses, int survivors)
    : d_responses(responses), d_tree(responses),
      d_survivors(responses.tail_length() > 0 ? survivors : 1),
      d_memory((responses.tail_length() + responses.length() - 1) / responses.length()),
      d_delay(d_survivors > 1 ? decision_delay(d_memory) : 0),
      d_scores(round_up(responses.size(), candidate_tree::fan))
{
    const size_t reach = responses.tail_length() + responses.length();
    d_histories.assign(d_survivors,
                       {0, std::vector<float>(reach), std::vector<int32_t>(d_delay + 1)});
    d_next = d_histories;
    d_extensions.reserve(d_survivors + 1);
    resume({});
}

void survivor_search::resume(const std::vector<int32_t>& sent)
{
    history& only = d_histories[0];
    only.score = 0;
    std::fill(only.tail.begin(), only.tail.end(), 0.0f);
    for (size_t i = sent.size() - std::min(sent.size(), d_memory); i < sent.size(); i++)
        feed_back(only, sent[i], only);
    d_alive = 1;
    d_undecided = 0;
}

double survivor_search::score_ahead(const history& from, size_t symbol, const float* window,
                                    levels at) const
{
    double score = 0;
    for (size_t t = 0, i = d_responses.length(); t < d_responses.lead(); t++, i++)
        score += log_likelihood(
            window[i], from.tail[i] + d_responses.tail(symbol)[t] + d_responses.mean_precursor()[i],
            at);
    return score;
}

void survivor_search::extend(uint32_t parent, const float* window, bool partial, levels at)
{
    const history& from = d_histories[parent];
    d_seen.clear(at);
    for (size_t i = 0; i < d_responses.length(); i++)
        d_seen.add(i, window[i],
                   unlit_count(at) + at.signal * (from.tail[i] + d_responses.mean_precursor()[i]));
    const auto to_beat = [&] {
        return d_extensions.size() < d_survivors ? -INFINITY : d_extensions.back().score;
    };
    double least = to_beat();
    const auto consider = [&](int32_t symbol, float own, double ahead) {
        const double score = from.score + std::max<double>(own, impossible) + ahead;
        if (score > least) {
            offer({score, parent, symbol});
            least = to_beat();
        }
    };
    if (d_tree.prunes() && !partial) {
        d_tree.find_best(d_seen, d_survivors, least - from.score, d_best);
        for (const candidate& each : d_best)
            consider(each.symbol, each.score, 0);
        return;
    }
    d_tree.score_all(d_seen, d_scores.data());
    for (size_t m = 0; m < d_responses.size(); m++)
        consider(static_cast<int32_t>(m), d_scores[m],
                 partial ? score_ahead(from, m, window, at) : 0);
}

// Two histories that end in the same symbols have the same future, so only the better one matters.
bool survivor_search::same_state(extension a, extension b) const
{
    const auto &x = d_histories[a.parent].symbols, &y = d_histories[b.parent].symbols;
    const size_t shared = std::min(d_memory - 1, d_undecided);
    return a.symbol == b.symbol && std::equal(x.end() - shared, x.end(), y.end() - shared);
}

void survivor_search::offer(extension next)
{
    const auto twin = std::find_if(d_extensions.begin(), d_extensions.end(),
                                   [&](extension kept) { return same_state(kept, next); });
    if (twin != d_extensions.end()) {
        if (twin->score >= next.score)
            return;
        d_extensions.erase(twin);
    }
    const auto worse = std::find_if(d_extensions.begin(), d_extensions.end(),
                                    [&](extension kept) { return kept.score < next.score; });
    d_extensions.insert(worse, next);
    if (d_extensions.size() > d_survivors)
        d_extensions.pop_back();
}

void survivor_search::feed_back(const history& from, int32_t symbol, history& to) const
{
    const size_t length = d_responses.length();
    const float* tail = d_responses.tail(symbol);
    for (size_t t = 0; t < d_responses.tail_length(); t++)
        to.tail[t] = from.tail[length + t] + tail[t];
}

void survivor_search::adopt_extensions()
{
    d_alive = d_extensions.size();
    for (size_t i = 0; i < d_alive; i++) {
        const extension chosen = d_extensions[i];
        const history& from = d_histories[chosen.parent];
        history& to = d_next[i];
        to.score = chosen.score - d_extensions[0].score;
        feed_back(from, chosen.symbol, to);
        *std::copy(from.symbols.begin() + 1, from.symbols.end(), to.symbols.begin()) =
            chosen.symbol;
    }
    d_histories.swap(d_next);
}

size_t survivor_search::step(const float* window, bool partial, levels at, int32_t* symbol)
{
    d_extensions.clear();
    for (uint32_t parent = 0; parent < d_alive; parent++)
        extend(parent, window, partial, at);
    adopt_extensions();
    if (d_undecided < d_delay) {
        d_undecided++;
        return 0;
    }
    *symbol = d_histories[0].symbols[0];
    return 1;
}

size_t survivor_search::finish(const float* rest, size_t n, levels at, int32_t* symbols)
{
    for (size_t h = 0; h < d_alive; h++) {
        history& each = d_histories[h];
        for (size_t i = 0; i < n; i++)
            each.score += log_likelihood(rest[i], each.tail[i], at);
    }
    const auto best =
        std::max_element(d_histories.begin(), d_histories.begin() + d_alive,
                         [](const history& a, const history& b) { return a.score < b.score; });
    const size_t written = d_undecided;
    std::copy(best->symbols.end() - written, best->symbols.end(), symbols);
    d_undecided = 0;
    return written;
}

} // namespace gr::eppm::kernels
