// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/synchroniser.h"

#include "kernels/simd/vector_math.h"

#include <algorithm>

namespace gr::eppm::link
{
namespace
{

constexpr size_t preamble_taps = 17;
constexpr size_t tracking_slots = 128;

// Shares of the preamble that a fit explains. Noise reaches the first about once in 10^5
// slots, and the second about once in 10^8.
constexpr double faint_share = 0.10, clear_share = 0.17;

// Clock offsets are tried this far apart, which is a third of a slot at the header's end.
constexpr double offset_step = 200e-6;
constexpr int offset_steps = static_cast<int>(slot_clock::max_offset / offset_step + 0.5);

// The most that refining can move a frame's first slot or its header's end, in slots.
constexpr double leeway = 14;

} // namespace

bool synchroniser::can_read(const sampler& input, double find)
{
    const double ratio = input.samples_per_slot();
    return equaliser::can_read(input, {find + 2 * leeway * ratio, ratio}, training_slots);
}

slot_grid synchroniser::grid_for(double period) const
{
    return {d_middle - preamble_slots / 2 * period, period};
}

timing_error synchroniser::timing(const sampler& input, slot_grid grid, const float* light,
                                  size_t count)
{
    d_values.clear();
    d_filter.read(input, grid, count, d_values);
    return measure_timing(d_values.edges, light);
}

synchroniser::preamble_fit synchroniser::confirm(const sampler& input, double find)
{
    const double period = input.samples_per_slot();
    d_middle = find + preamble_slots / 2 * period;
    for (const double step : {0.8, 0.8}) {
        d_filter.train(input, grid_for(period), preamble(), 1);
        d_middle +=
            step * period * timing(input, grid_for(period), preamble().data(), preamble_slots).late;
    }
    const double share =
        d_filter.train(input, grid_for(period), preamble(), preamble_taps).explained;
    if (share > clear_share)
        return preamble_fit::clear;
    return share > faint_share ? preamble_fit::faint : preamble_fit::none;
}

std::optional<header> synchroniser::read_header(const sampler& input, double period)
{
    d_values.clear();
    d_filter.read(input, {grid_for(period).at(preamble_slots), period}, header_slots, d_values);
    return d_modem.read(d_values.centres.data());
}

std::optional<frame_lock> synchroniser::lock(const sampler& input, preamble_fit fit)
{
    // The preamble is too short to give the clock's rate, so the header's CRC picks it: the
    // last frame's first, then 0, +1, -1, +2... steps.
    const int attempts = fit == preamble_fit::clear ? 2 * offset_steps + 2 : 2;
    for (int attempt = 0; attempt < attempts; ++attempt) {
        const double offset =
            attempt == 0 ? d_last_offset : attempt / 2 * (attempt % 2 ? -offset_step : offset_step);
        const double period = input.samples_per_slot() * (1 + offset);
        if (const auto fields = read_header(input, period))
            return refine(input, *fields, period);
    }
    return std::nullopt;
}

frame_lock synchroniser::refine(const sampler& input, const header& fields, double period)
{
    const double nominal = input.samples_per_slot();
    const floats known = d_modem.write(fields);
    const slot_grid guess = grid_for(period);
    slot_clock clock(guess, nominal);
    for (size_t first = 0; first < training_slots; first += tracking_slots) {
        const size_t count = std::min(tracking_slots, training_slots - first);
        const timing_error error = timing(input, clock.grid(), &known[first], count);
        clock.advance(count);
        clock.correct(error, count);
    }
    const double start = clock.grid().at(-static_cast<double>(training_slots));
    const slot_grid grid{guess.start + limited(start - guess.start, 2 * nominal),
                         clock.grid().period};
    d_last_offset = limited(grid.period / nominal - 1, slot_clock::max_offset);
    const double snr = d_filter.train(input, grid, known, equaliser::max_taps).snr;
    const double bias = timing(input, grid, known.data(), training_slots).late;
    return {fields, grid.start, clock, bias, snr, d_filter};
}

} // namespace gr::eppm::link
