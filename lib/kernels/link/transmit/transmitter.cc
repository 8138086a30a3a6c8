// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/transmit/transmitter.h"

#include "kernels/checks.h"
#include "kernels/simd/vector_math.h"

#include <cmath>

namespace gr::eppm::link
{
namespace
{

constexpr size_t padding_piece = 4096;
constexpr float highest_output = 32767.0f / 32768; // Some radios wrap at exactly 1.

} // namespace

drive drive::checked() const
{
    constexpr double full_scale = 1 + 1e-6;
    if (!(std::abs(bias) <= full_scale && std::abs(bias + amplitude) <= full_scale))
        kernels::refuse("bias and bias + amplitude must be from -1 to 1, not ", bias, " and ",
                        bias + amplitude);
    return *this;
}

transmitter::transmitter(framer frames, double samples_per_slot, bool continuous, size_t padding,
                         drive levels)
    : d_frames(std::move(frames)), d_shaper(samples_per_slot), d_continuous(continuous),
      d_padding(padding), d_next_levels(levels.checked()), d_levels(levels)
{
}

void transmitter::enqueue(bytes payload)
{
    check_payload(payload);
    d_queue.push_back(std::move(payload));
}

bool transmitter::next(bool ending, piece& out)
{
    out.samples.clear();
    out.starts_burst = out.ends_burst = false;
    if (d_frames.in_frame())
        add_frame(out);
    else if (d_padding_left)
        add_padding(out);
    else if (!choose(ending, out))
        return false;
    const float amplitude = d_levels.amplitude, bias = d_levels.bias;
    for (auto& sample : out.samples)
        sample = limited(bias + amplitude * sample, highest_output);
    return true;
}

bool transmitter::choose(bool ending, piece& out)
{
    d_levels = d_next_levels;
    if (!d_queue.empty()) {
        d_frames.begin(std::move(d_queue.front()));
        d_queue.pop_front();
        out.starts_burst = !d_continuous;
        add_frame(out);
    } else if (d_continuous && !ending) {
        d_shaper.shape(d_frames.next(), out.samples);
    } else if (d_lit) {
        d_shaper.flush(out.samples);
        d_padding_left = d_padding;
        d_lit = false;
        return true;
    } else {
        return false;
    }
    d_lit = d_continuous;
    return true;
}

void transmitter::add_frame(piece& out)
{
    d_shaper.shape(d_frames.next(), out.samples);
    if (d_frames.in_frame())
        return;
    ++d_sent;
    if (!d_continuous) {
        d_shaper.flush(out.samples);
        d_padding_left = d_padding;
        out.ends_burst = d_padding == 0;
    }
}

void transmitter::add_padding(piece& out)
{
    out.samples.resize(std::min(d_padding_left, padding_piece));
    d_padding_left -= out.samples.size();
    out.ends_burst = !d_continuous && d_padding_left == 0;
}

} // namespace gr::eppm::link
