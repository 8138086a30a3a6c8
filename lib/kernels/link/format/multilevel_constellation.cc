// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/multilevel_constellation.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <array>
#include <gnuradio/eppm/limits.h>
#include <limits>

namespace gr::eppm::link
{

multilevel_constellation::multilevel_constellation(size_t bits, multilevel::sptr source,
                                                   const kernels::permutation& order, float gain)
    : constellation(bits, source->length()), d_source(std::move(source)), d_order(order),
      d_inverse(order.inverse()), d_gain(gain), d_received(slots()), d_light(slots()),
      d_error(slots()), d_shares(slots()), d_excess(slots())
{
}

double multilevel_constellation::duty() const
{
    if (d_source->kind() != "II+idle")
        return d_gain * d_source->duty();
    // Only the first 2^bits symbols are sent, and they are not a fair sample of all.
    constexpr uint32_t samples = 1021;
    floats light(slots());
    double total = 0;
    for (uint32_t i = 0; i < samples; ++i) {
        write(static_cast<uint32_t>((uint64_t{2 * i + 1} << bits()) / (2 * samples)), light.data());
        total += mean(light.data(), slots());
    }
    return total / samples;
}

void multilevel_constellation::write(uint32_t symbol, float* light) const
{
    std::array<float, limits::code_length> plain;
    const auto index = static_cast<int32_t>(symbol);
    d_source->encode(&index, 1, plain.data());
    for (size_t i = 0; i < slots(); ++i)
        plain[i] *= d_gain;
    d_order.apply(plain.data(), 1, light);
}

void multilevel_constellation::read(const float* received, float* soft, float* light)
{
    d_inverse.apply(received, 1, d_received.data());
    for (auto& slot : d_received)
        slot /= d_gain;
    const int32_t symbol = decide();
    const rival other = nearest_rival(symbol);
    for (size_t bit = bits(); bit--;) {
        const float size =
            ((symbol ^ other.symbol) >> bit) & 1 ? other.margin : 0.5f + other.margin;
        *soft++ = (symbol >> bit) & 1 ? size : -size;
    }
    write(symbol, light);
}

int32_t multilevel_constellation::decide()
{
    // The offset is unknown, so each number of lit codewords implies a different one.
    const int n = d_source->n();
    const float level = mean(d_received.data(), slots());
    int32_t best = 0;
    float least = std::numeric_limits<float>::infinity();
    for (int lit = d_source->kind() == "II+idle" ? 0 : n; lit <= n; ++lit) {
        int32_t symbol = 0;
        d_source->decode(d_received.data(), 1, &symbol,
                         {1, level - d_source->code()->duty() * lit / n});
        d_source->encode(&symbol, 1, d_light.data());
        const float offset = level - mean(d_light.data(), slots());
        for (size_t i = 0; i < slots(); ++i)
            d_error[i] = d_received[i] - offset - d_light[i];
        const float distance = dot(d_error.data(), d_error.data(), slots());
        if (distance < least) {
            least = distance;
            best = symbol;
        }
    }
    return best;
}

multilevel_constellation::rival multilevel_constellation::nearest_rival(int32_t symbol)
{
    // The rival moves one copy from the codeword that is most overrated to the most underrated.
    const cyclic_code& code = *d_source->code();
    const float copy = static_cast<float>(code.k()) / d_source->n();
    const bool repeats = d_source->kind() != "I";
    d_source->encode(&symbol, 1, d_light.data());
    code.correlate(d_light.data(), 1, d_shares.data());
    code.correlate(d_received.data(), 1, d_excess.data());
    int32_t from = -1, to = -1;
    for (int32_t j = 0; j < code.q(); ++j) {
        d_excess[j] -= d_shares[j];
        const bool used = d_shares[j] > copy / 2;
        if (used && (from < 0 || d_excess[j] < d_excess[from]))
            from = j;
        if ((repeats || !used) && (to < 0 || d_excess[j] > d_excess[to]))
            to = j;
    }
    if (from < 0 || to < 0)
        return {symbol, 1};
    for (const int offset : code.offsets()) {
        d_light[(offset + from) % code.q()] -= 1.0f / d_source->n();
        d_light[(offset + to) % code.q()] += 1.0f / d_source->n();
    }
    rival other{0, std::max(1 - limited((d_excess[to] - d_excess[from]) / copy, 1.0f), 1e-3f)};
    d_source->decode(d_light.data(), 1, &other.symbol, {});
    return other;
}

} // namespace gr::eppm::link
