// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/decoder.h"
#include "kernels/checks.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

likelihood_decoder::likelihood_decoder(scheme::sptr sent, const light_path& path, levels at,
                                       int survivors)
    : d_scheme(check_scheme(sent)), d_path(path), d_levels(check_levels(at)),
      d_survivors(check_range("survivors", survivors, 1, limits::survivors)),
      d_responses(*sent, path)
{
    cut_windows(d_responses.best_lead(at, survivors));
    restart();
}

void likelihood_decoder::set_levels(levels at)
{
    const size_t lead = d_responses.best_lead(check_levels(at), d_survivors);
    d_levels = at;
    if (lead != d_responses.lead()) {
        settle();
        cut_windows(lead);
    } else if (d_table) {
        d_table.emplace(d_responses, at);
    }
}

void likelihood_decoder::set_channel(const std::vector<float>& taps, int cursor, levels at)
{
    if (taps == d_path.taps && cursor == d_path.cursor)
        return set_levels(at);
    light_path path{taps, cursor, d_path.permutation, d_path.pulse};
    symbol_responses responses(*d_scheme, path);
    d_levels = check_levels(at);
    settle();
    const size_t before = d_responses.cursor(), after = responses.cursor();
    if (after > before)
        d_held.insert(d_held.begin(), after - before, NAN);
    else
        d_held.erase(d_held.begin(), d_held.begin() + (before - after));
    d_missing = std::max(d_missing + after, before) - before;
    d_path = std::move(path);
    d_responses = std::move(responses);
    cut_windows(d_responses.best_lead(at, d_survivors));
}

// Histories hold for one way of cutting the windows, so the best is taken before that changes.
void likelihood_decoder::settle()
{
    if (!d_search)
        return;
    std::vector<int32_t> symbols(d_search->delay());
    symbols.resize(d_search->finish(nullptr, 0, d_levels, symbols.data()));
    d_settled.insert(d_settled.end(), symbols.begin(), symbols.end());
    d_recent.insert(d_recent.end(), symbols.begin(), symbols.end());
}

void likelihood_decoder::cut_windows(size_t lead)
{
    d_responses.set_lead(lead);
    d_table.reset();
    d_search.reset();
    if (score_table::suits(d_responses, d_survivors))
        d_table.emplace(d_responses, d_levels);
    if (!d_table || lead > 0) {
        d_search.emplace(d_responses, d_survivors);
        d_search->resume(d_recent);
    }
}

void likelihood_decoder::restart()
{
    d_missing = d_responses.cursor();
    d_held.assign(d_missing, NAN);
    d_recent.clear();
    d_settled.clear();
    if (d_search)
        d_search->resume(d_recent);
}

size_t likelihood_decoder::max_output(size_t n) const
{
    return d_settled.size() + (n > 0 ? n / length() + 1 : d_search ? d_search->delay() : 0);
}

size_t likelihood_decoder::decide(const float* windows, size_t n, int32_t* symbols)
{
    const size_t unused = d_responses.cursor() - d_responses.lead();
    size_t i = 0, written = 0;
    for (; i < n && (!d_table || d_missing > unused); i++) {
        written +=
            d_search->step(windows + i * length(), d_missing > unused, d_levels, symbols + written);
        d_missing -= std::min(d_missing, length());
    }
    if (i < n) {
        const int32_t before = d_recent.empty() ? d_scheme->size() : d_recent.back();
        d_table->decide(windows + i * length(), n - i, written > 0 ? symbols[written - 1] : before,
                        symbols + written);
        written += n - i;
        d_missing -= std::min(d_missing, (n - i) * length());
    }

    const size_t kept = limits::taps / length() + 1;
    d_recent.insert(d_recent.end(), symbols + written - std::min(written, kept), symbols + written);
    if (d_recent.size() > 2 * kept)
        d_recent.erase(d_recent.begin(), d_recent.end() - kept);
    return written;
}

// A window is scored once all of its symbol's own slots are in. Windows that reach back into the
// last call are read from d_held, and the others in place.
size_t likelihood_decoder::push(const float* counts, size_t n, int32_t* symbols)
{
    const size_t cursor = d_responses.cursor(), lead = d_responses.lead();
    size_t written = std::copy(d_settled.begin(), d_settled.end(), symbols) - symbols;
    d_settled.clear();

    const size_t begun = d_held.size() - cursor;
    const size_t copied = std::min(n, round_up(begun + cursor, length()) - begun);
    d_held.insert(d_held.end(), counts, counts + copied);
    const size_t held = (begun + copied) / length();
    written += decide(d_held.data() + cursor - lead, held, symbols + written);
    d_held.erase(d_held.begin(), d_held.begin() + held * length());
    if (copied == n)
        return written;

    const size_t in_place = (n - copied) / length();
    written += decide(counts + copied - lead, in_place, symbols + written);
    d_held.assign(counts + copied + in_place * length() - cursor, counts + n);
    return written;
}

size_t likelihood_decoder::finish(int32_t* symbols)
{
    const size_t lead = d_responses.lead();
    size_t written = std::copy(d_settled.begin(), d_settled.end(), symbols) - symbols;
    if (d_search)
        written += d_search->finish(d_held.data() + d_responses.cursor() - lead, lead, d_levels,
                                    symbols + written);
    restart();
    return written;
}

} // namespace gr::eppm::kernels
