// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/detect/detector.h"

#include <cmath>

namespace gr::eppm::link
{

namespace
{

// Chips are sampled in fixed blocks, so that their values do not depend on how the stream is cut.
constexpr size_t block = 64;
// A capture may begin with a frame's first slot, or a little inside it.
constexpr int64_t first_chip = -19;

} // namespace

detector::detector(const sampler& input, const std::vector<const air_format*>& formats)
    : d_input(&input), d_next_chip(first_chip)
{
    for (const air_format* format : formats)
        d_correlators.push_back(make_direct_correlator(*format, first_chip));
}

size_t detector::history(double width)
{
    return static_cast<size_t>((look_back - first_chip + 2) * width + 2 * sampler::margin);
}

void detector::scan(std::vector<candidate>& found)
{
    const double width = d_input->width();
    for (auto& phase : d_chips)
        phase.clear();
    for (; d_input->has((d_next_chip + static_cast<double>(block)) * width); d_next_chip += block)
        for (size_t phase = 0; phase < 2; ++phase) {
            floats& chips = d_chips[phase];
            chips.resize(chips.size() + block);
            d_input->read((d_next_chip + 0.5 * phase) * width, width, block,
                          &chips[chips.size() - block]);
        }
    for (const auto& correlator : d_correlators)
        correlator->push(d_chips, found);
}

double detector::horizon() const
{
    double earliest = INFINITY;
    for (const auto& correlator : d_correlators)
        earliest = std::min(earliest, correlator->horizon());
    return earliest;
}

} // namespace gr::eppm::link
