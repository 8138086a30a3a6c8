// SPDX-License-Identifier: GPL-3.0-or-later
// The score is the squared correlation coefficient of the preamble p, as plus and minus one, with
// the input less its local mean, d: (sum p d)^2 / (sum p^2 * sum d^2). Taking off the local mean
// removes DC, droop and the ripple of room lamps.
#include "kernels/link/receive/detect/correlator.h"

#include "kernels/link/receive/detect/sign_pattern.h"
#include "kernels/simd/fir.h"

namespace gr::eppm::link
{

namespace
{

// A block and its window are shorter than an opening, so no frame waits for later input.
constexpr size_t block = 1280;
constexpr size_t span = block + sign_pattern::reach;
constexpr size_t local_slots = 7; // Short enough to follow a lamp at a tenth of the slot rate.

// The score that noise passes about once in 4,000 slots. The synchroniser's stricter test follows.
constexpr float threshold = 0.075f;

constexpr float local = -1.0f / local_slots;
const floats less_local_mean{local, local, local, 1 + local, local, local, local};

class direct_correlator final : public preamble_correlator
{
public:
    direct_correlator(const air_format& format, int64_t first)
        : d_format(format), d_pattern(format.preamble),
          d_peaks(threshold, first + static_cast<int64_t>(local_slots / 2))
    {
    }

    void push(const chip_phases& chips, std::vector<candidate>& found) override
    {
        for (size_t phase = 0; phase < 2; ++phase)
            d_held[phase].insert(d_held[phase].end(), chips[phase].begin(), chips[phase].end());
        size_t done = 0;
        for (; done + span + local_slots - 1 <= d_held[0].size(); done += block) {
            for (size_t phase = 0; phase < 2; ++phase)
                correlate(&d_held[phase][done], d_scores[phase]);
            d_peaks.push(d_scores[0].data(), d_scores[1].data(), block,
                         [&](double slot) { found.push_back({&d_format, 1, slot}); });
        }
        for (auto& held : d_held)
            held.erase(held.begin(), held.begin() + done);
    }

    double horizon() const override { return d_peaks.horizon() - look_back; }

private:
    void correlate(const float* slots, floats& scores)
    {
        kernels::fir(slots + local_slots - 1, span, less_local_mean, 0, d_detail.data());
        d_pattern.score(d_detail.data(), block, scores.data());
    }

    const air_format& d_format;
    sign_pattern d_pattern;
    peak_picker d_peaks;
    chip_phases d_held, d_scores{floats(block), floats(block)};
    floats d_detail = floats(span);
};

} // namespace

std::unique_ptr<preamble_correlator> make_direct_correlator(const air_format& format, int64_t first)
{
    return std::make_unique<direct_correlator>(format, first);
}

} // namespace gr::eppm::link
