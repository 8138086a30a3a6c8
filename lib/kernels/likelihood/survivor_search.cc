// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/survivor_search.h"
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/likelihood/survivor_search.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

// Adds up r log(mu) - mu, for mu = others + signal * light. Each term is taken against its value
// at mu = r, which keeps the sums small enough for floats.
void score_window(const float* counts, const double* others, size_t length, const float* light,
                  size_t stride, float signal, float* scores)
{
    std::fill_n(scores, stride, 0.0f);
    for (size_t i = 0; i < length; i++, light += stride) {
        if (!std::isfinite(counts[i]))
            continue;
        const float reference = std::max(counts[i], 1e-3f * signal);
        const VF scale = splat(1 / reference), count = splat(counts[i]);
        const VF rest = splat(static_cast<float>(others[i]));
        const VF others_excess = splat(static_cast<float>(others[i] - reference));
        for (size_t m = 0; m < stride; m += lanes) {
            const VF own = hn::Load(df, light + m) * splat(signal), excess = own + others_excess;
            const VF term =
                hn::MulSub(count, logarithm((own + rest) * scale, excess * scale), excess);
            hn::Store(hn::Load(df, scores + m) + term, df, scores + m);
        }
    }
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(score_window);

static double log_likelihood(double count, double light, levels at)
{
    const double mean = least_count(at) + at.signal * light;
    return std::isfinite(count) ? count * std::log(mean) - mean : 0;
}

survivor_search::survivor_search(const symbol_responses& responses, int survivors)
    : d_responses(responses), d_survivors(responses.tail_length() > 0 ? survivors : 1),
      d_memory((responses.tail_length() + responses.length() - 1) / responses.length()),
      d_delay(d_survivors > 1 ? std::min<size_t>(2 * d_memory + 8, 256) : 0),
      d_stride(round_up(responses.size(), max_lanes)), d_light(responses.length() * d_stride),
      d_scores(d_stride), d_others(responses.length())
{
    for (size_t m = 0; m < responses.size(); m++)
        for (size_t i = 0; i < responses.length(); i++)
            d_light[i * d_stride + m] = responses.window(m)[i];
    const size_t reach = responses.tail_length() + responses.length();
    d_histories.assign(d_survivors,
                       {0, std::vector<float>(reach), std::vector<int32_t>(d_delay + 1)});
    d_next = d_histories;
    d_extensions.reserve(d_survivors + 1);
    restart();
}

void survivor_search::restart()
{
    history& only = d_histories[0];
    only.score = 0;
    std::fill(only.tail.begin(), only.tail.end(), 0.0f);
    d_alive = 1;
    d_undecided = 0;
}

double survivor_search::score_ahead(const history& from, size_t symbol, const float* window,
                                    levels at) const
{
    double score = 0;
    for (size_t t = 0, i = d_responses.length(); t < d_responses.lead(); t++, i++)
        score += log_likelihood(
            window[i], from.tail[i] + d_responses.tail(symbol)[t] + d_responses.from_later()[i],
            at);
    return score;
}

void survivor_search::extend(uint32_t parent, const float* window, bool partial, levels at)
{
    const history& from = d_histories[parent];
    for (size_t i = 0; i < d_others.size(); i++)
        d_others[i] = least_count(at) + at.signal * (from.tail[i] + d_responses.from_later()[i]);
    HWY_DYNAMIC_DISPATCH(score_window)
    (window, d_others.data(), d_others.size(), d_light.data(), d_stride,
     static_cast<float>(at.signal), d_scores.data());
    for (size_t m = 0; m < d_responses.size(); m++) {
        const double score = from.score + (std::isfinite(d_scores[m]) ? d_scores[m] : -1e39) +
                             (partial ? score_ahead(from, m, window, at) : 0);
        if (d_extensions.size() < d_survivors || score > d_extensions.back().score)
            offer({score, parent, static_cast<int32_t>(m)});
    }
}

// Two histories that end in the same symbols have the same future, so only the better one matters.
bool survivor_search::same_state(extension a, extension b) const
{
    const auto &x = d_histories[a.parent].symbols, &y = d_histories[b.parent].symbols;
    const size_t shared = std::min(d_memory - 1, d_undecided);
    return a.symbol == b.symbol && std::equal(x.end() - shared, x.end(), y.end() - shared);
}

void survivor_search::offer(extension candidate)
{
    const auto twin = std::find_if(d_extensions.begin(), d_extensions.end(),
                                   [&](extension kept) { return same_state(kept, candidate); });
    if (twin != d_extensions.end()) {
        if (twin->score >= candidate.score)
            return;
        d_extensions.erase(twin);
    }
    const auto worse = std::find_if(d_extensions.begin(), d_extensions.end(),
                                    [&](extension kept) { return kept.score < candidate.score; });
    d_extensions.insert(worse, candidate);
    if (d_extensions.size() > d_survivors)
        d_extensions.pop_back();
}

void survivor_search::adopt_extensions()
{
    const size_t length = d_responses.length();
    d_alive = d_extensions.size();
    for (size_t i = 0; i < d_alive; i++) {
        const extension chosen = d_extensions[i];
        const history& from = d_histories[chosen.parent];
        history& to = d_next[i];
        to.score = chosen.score - d_extensions[0].score;
        const float* tail = d_responses.tail(chosen.symbol);
        for (size_t t = 0; t < d_responses.tail_length(); t++)
            to.tail[t] = from.tail[length + t] + tail[t];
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
    restart();
    return written;
}

} // namespace gr::eppm::kernels
#endif
