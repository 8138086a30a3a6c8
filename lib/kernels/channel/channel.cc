// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/channel.h"
#include "kernels/channel/random.h"
#include "kernels/checks.h"
#include "kernels/simd/fir.h"
#include <algorithm>
#include <cstring>
#include <limits>

namespace gr::eppm::kernels
{

namespace
{
constexpr size_t chunk = 2048;
}

channel::channel(const std::vector<float>& taps, levels at, uint64_t seed, int cursor)
    : d_taps(check_response("taps", taps, limits::taps)), d_scaled_taps(taps), d_seed(seed),
      d_cursor(check_range("cursor", cursor, 0, taps.size() - 1)),
      d_history(round_up(taps.size() - 1, max_lanes)), d_to_skip(d_cursor),
      d_light(d_history + chunk), d_means(chunk)
{
    set_levels(at);
}

void channel::set_levels(levels at)
{
    check_amount("signal", at.signal);
    check_amount("background", at.background);
    check_amount("signal times the largest tap",
                 at.signal * *std::max_element(d_taps.begin(), d_taps.end()));
    d_levels = at;
    for (size_t l = 0; l < d_taps.size(); l++)
        d_scaled_taps[l] = static_cast<float>(d_taps[l] * at.signal);
}

void channel::set_receiver_noise(double deviation)
{
    d_deviation = static_cast<float>(check_amount("receiver_noise", deviation));
}

size_t channel::advance(size_t n, float* out)
{
    const size_t skipped = std::min(n, d_to_skip), count = n - skipped;
    d_to_skip -= skipped;
    const float* light = d_light.data() + d_history + skipped;
    float* means = d_noise ? d_means.data() : out;
    fir(light, count, d_scaled_taps, static_cast<float>(d_levels.background), means);
    if (d_noise)
        draw_poisson(d_seed, d_position, means, count, out);
    if (d_noise && d_deviation > 0)
        add_gaussian(d_seed, d_position, d_deviation, count, out);
    d_position += count;
    std::memmove(d_light.data(), d_light.data() + n, d_history * sizeof(float));
    return count;
}

size_t channel::push(const float* light, size_t n, float* out)
{
    // Light is capped so that no mean overflows.
    const double gain =
        std::max(1.0f, *std::max_element(d_scaled_taps.begin(), d_scaled_taps.end()));
    const auto brightest =
        static_cast<float>(std::numeric_limits<float>::max() / (2 * limits::taps * gain));
    size_t written = 0;
    for (size_t first = 0; first < n; first += chunk) {
        const size_t count = std::min(chunk, n - first);
        float* kept = d_light.data() + d_history;
        for (size_t i = 0; i < count; i++) {
            const float lit = light[first + i] > 0 ? light[first + i] : 0;
            kept[i] = lit < brightest ? lit : brightest;
        }
        written += advance(count, out + written);
    }
    return written;
}

size_t channel::finish(float* out)
{
    size_t written = 0;
    for (size_t first = 0; first < d_cursor; first += chunk) {
        const size_t count = std::min(chunk, d_cursor - first);
        std::fill_n(d_light.data() + d_history, count, 0.0f);
        written += advance(count, out + written);
    }
    std::fill_n(d_light.data(), d_history, 0.0f);
    d_to_skip = d_cursor;
    return written;
}

} // namespace gr::eppm::kernels
