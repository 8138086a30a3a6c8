// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/carrier/demodulator.h"

#include "kernels/checks.h"
#include "kernels/simd/vector_math.h"

#include <algorithm>
#include <cmath>
#include <gnuradio/blocks/rotator.h>

namespace gr::eppm::link::carrier
{
namespace
{

using sample = std::complex<float>;

constexpr double reach_slots = 0.2;   // The search's reach, as a share of the slot rate.
constexpr double widest_reach = 0.12; // Cycles a step; the squares alias at an eighth.
constexpr double most_drift = 150;    // Hz a second: half as much again as a warming crystal's.
constexpr size_t longest_step = 256;  // Samples. It bounds the memory at very high ratios.
constexpr size_t block_steps = 4096;
constexpr size_t first_blocks = 8;     // The DC is learnt from these before any output.
constexpr float largest_sample = 1e9f; // Its fourth power fits a float.

size_t checked_step(double sample_rate, double slot_rate, double offset)
{
    if (!(sample_rate > 0 && std::isfinite(sample_rate)))
        kernels::refuse("sample_rate must be finite and above zero, not ", sample_rate);
    if (!(slot_rate >= 1 && std::isfinite(slot_rate)))
        kernels::refuse("slot_rate must be finite and at least 1, not ", slot_rate);
    if (!(2 * std::abs(offset) + slot_rate <= sample_rate))
        kernels::refuse("a signal of ", slot_rate / 1e3, " kslot/s on a carrier ", offset / 1e3,
                        " kHz from the centre needs ", (2 * std::abs(offset) + slot_rate) / 1e3,
                        " kS/s or more, not ", sample_rate / 1e3);
    return static_cast<size_t>(std::clamp<double>(sample_rate / slot_rate / 2, 1, longest_step));
}

//! Replaces `out` by z - image × conj(z), where z is `in` less `dc`.
void correct(const sample* in, size_t count, sample dc, sample image, complexes& out)
{
    out.resize(count);
    std::transform(in, in + count, out.begin(), [=](sample x) {
        const float i = x.real() - dc.real(), q = x.imag() - dc.imag();
        return sample(i - image.real() * i - image.imag() * q,
                      q - image.imag() * i + image.real() * q);
    });
}

//! out = in × exp(-i (phase + 2π frequency t)), for t from 0 in samples. They may be one array.
void mix_down(const sample* in, size_t count, double phase, double frequency, sample* out)
{
    // A rotator in single precision strays, so it is set afresh every so often.
    constexpr size_t run = 1024;
    blocks::rotator mixer;
    mixer.set_phase_incr(sample(std::polar(1.0, -2 * M_PI * frequency)));
    for (size_t first = 0; first < count; first += run) {
        mixer.set_phase(sample(std::polar(1.0, -phase - 2 * M_PI * frequency * first)));
        mixer.rotateN(out + first, in + first, static_cast<int>(std::min(run, count - first)));
    }
}

} // namespace

demodulator::demodulator(double sample_rate, double slot_rate, double offset)
    : d_sample_rate(sample_rate), d_slot_rate(slot_rate), d_offset(offset),
      d_step(checked_step(sample_rate, slot_rate, offset)),
      d_taps(std::lround(std::min(sample_rate / slot_rate / d_step, 16.0))),
      d_tracker(std::min(reach_slots * slot_rate * d_step / sample_rate, widest_reach),
                most_drift * std::pow(d_step / sample_rate, 2)),
      d_sums(d_taps - 1)
{
}

void demodulator::push(const sample* samples, size_t count, std::vector<float>& out)
{
    if (d_ended && count > 0)
        *this = demodulator(d_sample_rate, d_slot_rate, d_offset);
    const size_t block = block_steps * d_step;
    while (count > 0) {
        const size_t waiting = d_first + d_input.size() - d_analysed;
        const size_t taken = std::min(count, block - waiting);
        d_input.insert(d_input.end(), samples, samples + taken);
        samples += taken;
        count -= taken;
        if (waiting + taken < block)
            return;
        analyse(block);
        if (static_cast<size_t>(d_analysed) >= first_blocks * block)
            emit(false, out);
    }
}

void demodulator::finish(std::vector<float>& out)
{
    if (d_ended)
        return;
    analyse(d_first + d_input.size() - d_analysed);
    emit(true, out);
    d_ended = true;
}

std::optional<double> demodulator::frequency_error() const
{
    const auto frequency = d_tracker.frequency();
    return frequency ? std::optional(*frequency * d_sample_rate / d_step) : std::nullopt;
}

double demodulator::offset_phase(int64_t at) const
{
    return 2 * M_PI * static_cast<double>(std::fmod(1.0L * d_offset / d_sample_rate * at, 1.0L));
}

//! Gives the tracker the mean of each slot in the next `count` samples, once a step.
void demodulator::analyse(size_t count)
{
    sample* z = d_input.data() + (d_analysed - d_first);
    if (!kernels::all_within(reinterpret_cast<float*>(z), 2 * count, largest_sample))
        std::replace_if(
            z, z + count, [](sample value) { return !(std::abs(value) < largest_sample); }, 0);
    if (count == block_steps * d_step || d_analysed == 0)
        d_errors.learn(z, count);
    correct(z, count, d_errors.dc(), d_errors.image(), d_mixed);
    mix_down(d_mixed.data(), count, offset_phase(d_analysed), d_offset / d_sample_rate,
             d_mixed.data());
    d_analysed += count;

    const size_t steps = count / d_step, carried = d_taps - 1;
    d_sums.resize(carried + steps);
    std::fill(d_sums.begin() + carried, d_sums.end(), 0);
    for (size_t within = 0; within < d_step; ++within)
        for (size_t i = 0; i < steps; ++i)
            d_sums[carried + i] += d_mixed[i * d_step + within];
    complexes slots(steps);
    const float scale = 1.0f / (d_taps * d_step);
    for (size_t tap = 0; tap < d_taps; ++tap)
        for (size_t i = 0; i < steps; ++i)
            slots[i] += scale * d_sums[i + tap];
    d_sums.erase(d_sums.begin(), d_sums.begin() + steps);
    d_tracker.append(slots);
}

void demodulator::emit(bool ended, std::vector<float>& out)
{
    // The tracker's step n is the mean of the slot that ends with that step.
    const double lead = (d_taps * d_step + 1) / 2.0 - d_step;
    const sample image = d_errors.image();
    while (d_emitted < d_analysed) {
        const auto course = d_tracker.next(ended);
        if (!course)
            break;
        // The DC follows its estimate gently, since a step would be one in the light.
        d_dc += (d_errors.dc() - d_dc) / (d_emitted == 0 ? 1.0f : 64.0f);
        const size_t count = std::min<size_t>(tracker::stretch * d_step, d_analysed - d_emitted);
        correct(&d_input[d_emitted - d_first], count, d_dc, image, d_mixed);
        const double frequency = course->frequency / d_step;
        mix_down(d_mixed.data(), count,
                 offset_phase(d_emitted) + course->phase + 2 * M_PI * frequency * lead,
                 d_offset / d_sample_rate + frequency, d_mixed.data());
        out.resize(out.size() + count);
        std::transform(d_mixed.begin(), d_mixed.end(), out.end() - count,
                       [](sample x) { return x.real(); });
        d_emitted += count;
    }
    if (const size_t stale = d_emitted - d_first; stale > 0.75 * d_input.size()) {
        d_input.erase(d_input.begin(), d_input.begin() + stale);
        d_first = d_emitted;
    }
}

} // namespace gr::eppm::link::carrier
