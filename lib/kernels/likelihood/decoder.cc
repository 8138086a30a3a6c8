// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/likelihood/decoder.h"
#include "kernels/checks.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

likelihood_decoder::likelihood_decoder(const scheme& sent, const light_path& path, levels at,
                                       int survivors)
    : d_levels(check_levels(at)),
      d_responses(sent, path, at, check_range("survivors", survivors, 1, limits::survivors)),
      d_search(d_responses, survivors)
{
    if (score_table::suits(d_responses, survivors))
        d_table.emplace(d_responses, at);
    restart();
}

void likelihood_decoder::set_levels(levels at)
{
    d_levels = check_levels(at);
    if (d_table)
        d_table.emplace(d_responses, at);
}

void likelihood_decoder::restart()
{
    d_held.assign(d_responses.lead(), NAN);
    d_partial_windows = (d_responses.lead() + length() - 1) / length();
    d_previous = static_cast<int32_t>(d_responses.size());
}

size_t likelihood_decoder::decide(const float* windows, size_t n, int32_t* symbols)
{
    const size_t partial = std::min(n, d_partial_windows), searched = d_table ? partial : n;
    d_partial_windows -= partial;
    size_t written = 0;
    for (size_t i = 0; i < searched; i++)
        written += d_search.step(windows + i * length(), i < partial, d_levels, symbols + written);
    if (searched < n) {
        d_table->decide(windows + searched * length(), n - searched,
                        written > 0 ? symbols[written - 1] : d_previous, symbols + written);
        written += n - searched;
    }
    if (written > 0)
        d_previous = symbols[written - 1];
    return written;
}

// A window is scored once all of its symbol's own slots are in. Without a lead the two are the
// same, and all but the ends of the input are read in place.
size_t likelihood_decoder::push(const float* counts, size_t n, int32_t* symbols)
{
    const size_t lead = d_responses.lead();
    const size_t copied = lead > 0 ? n : std::min(n, (length() - d_held.size()) % length());
    d_held.insert(d_held.end(), counts, counts + copied);
    const size_t held = (d_held.size() - lead) / length();
    size_t written = decide(d_held.data(), held, symbols);
    d_held.erase(d_held.begin(), d_held.begin() + held * length());

    const size_t in_place = (n - copied) / length();
    written += decide(counts + copied, in_place, symbols + written);
    d_held.insert(d_held.end(), counts + copied + in_place * length(), counts + n);
    return written;
}

size_t likelihood_decoder::finish(int32_t* symbols)
{
    const size_t written = d_search.finish(d_held.data(), d_responses.lead(), d_levels, symbols);
    restart();
    return written;
}

} // namespace gr::eppm::kernels
