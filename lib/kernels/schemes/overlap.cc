// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/schemes/overlap.h"
#include "kernels/checks.h"
#include "kernels/simd/fir.h"
#include "kernels/simd/rows.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

std::vector<float> pulse_or_ones(int v, const std::vector<float>& pulse)
{
    check_range("v", v, 1, limits::overlap);
    if (pulse.empty())
        return std::vector<float>(v, 1.0f);
    if (pulse.size() != static_cast<size_t>(v))
        refuse("the pulse has ", pulse.size(), " values, but v is ", v);
    check_response("pulse", pulse, limits::overlap);
    if (*std::max_element(pulse.begin(), pulse.end()) == 0)
        refuse("the pulse is all zeros");
    return pulse;
}

overlap::overlap(int q, int v, const std::vector<float>& pulse, double gain)
    : d_q(check_range("Q", q, 1, limits::code_length)), d_pulse(pulse_or_ones(v, pulse))
{
    check_amount("gain", gain);
    for (float& value : d_pulse)
        value = static_cast<float>(value * gain);
}

// With v - 1 zeros after each symbol, one long convolution does them all.
void overlap::apply(const float* in, size_t n, float* out) const
{
    const size_t padded = length(), gap = round_up(d_pulse.size() - 1, max_lanes);
    const size_t batch = std::max<size_t>(1, 2048 / padded); // stays in the first cache
    float* spread = std::fill_n(scratch(gap + batch * padded), gap, 0.0f);
    for (size_t first = 0; first < n; first += batch) {
        const size_t count = std::min(batch, n - first);
        pad_rows(in + first * d_q, d_q, padded, count, spread);
        fir(spread, count * padded, d_pulse, 0, out + first * padded);
    }
}

led_array::led_array(int q, int v, double gain, int leds, int steps)
    : d_q(check_range("Q", q, 1, limits::code_length)),
      d_v(check_range("v", v, 1, limits::overlap)),
      d_steps(check_range("steps", steps, 1, limits::codewords)),
      d_on(static_cast<float>(check_amount("gain", gain) / steps)),
      d_free_from(check_range("leds", leds, 1, limits::leds))
{
}

size_t led_array::drive(const float* in, size_t n, float* const* out)
{
    const size_t length = d_q + d_v - 1;
    for (size_t led = 0; led < d_free_from.size(); led++)
        std::fill_n(out[led], n * length, 0.0f);
    for (size_t s = 0; s < n; s++)
        if (!drive_symbol(in + s * d_q, out, s * length))
            return s;
    return n;
}

// Pulses are of one length, so taking the LEDs in turn always finds the one that is free first.
bool led_array::drive_symbol(const float* in, float* const* out, size_t start)
{
    std::fill(d_free_from.begin(), d_free_from.end(), 0);
    size_t led = 0;
    for (int slot = 0; slot < d_q; slot++) {
        const float exact = in[slot] * static_cast<float>(d_steps), pulses = std::round(exact);
        if (!(std::abs(exact - pulses) < 1e-3f && pulses >= 0 && pulses <= limits::leds))
            return false;
        for (int i = 0; i < static_cast<int>(pulses); i++, led = (led + 1) % d_free_from.size()) {
            if (d_free_from[led] > slot)
                return false;
            d_free_from[led] = slot + d_v;
            std::fill_n(out[led] + start + slot, d_v, d_on);
        }
    }
    return true;
}

} // namespace gr::eppm::kernels
