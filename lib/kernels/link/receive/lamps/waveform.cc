// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/lamps/waveform.h"

#include <cmath>

namespace gr::eppm::link::lamps
{
namespace
{

//! With straight lines between entries, the error is 60 dB below the last harmonic, and 130 dB
//! below the first.
size_t table_size(size_t harmonics) { return fft_size(std::max<size_t>(32 * harmonics, 2048)); }

uint64_t fixed(double cycles)
{
    return static_cast<uint64_t>(std::ldexp(cycles - std::floor(cycles), 63)) << 1;
}

//! Calls visit(sample, entry, fraction of the way to the next entry) along a sweep.
template <class Visit>
void walk(sweep at, size_t count, uint64_t entries, Visit visit)
{
    for (size_t i = 0; i < count; ++i, at.phase += at.step) {
        const uint64_t place = (at.phase >> 32) * entries;
        visit(i, place >> 32, static_cast<int32_t>((place & UINT32_MAX) >> 1) * 0x1p-31f);
    }
}

} // namespace

sweep::sweep(double first, double last, size_t count)
    : phase(fixed(first)), step(fixed((last - first) / count))
{
}

waveform::waveform(const complexes& harmonics)
    : d_table(inverse_real_fft(harmonics, table_size(harmonics.size())))
{
    for (auto& entry : d_table)
        entry /= 2;
    d_table.push_back(d_table[0]);
}

void waveform::read(sweep at, size_t count, float* light, float* slope) const
{
    const size_t entries = d_table.size() - 1;
    const float *table = d_table.data(), per_cycle = entries;
    walk(at, count, entries, [=](size_t i, size_t entry, float fraction) {
        const float value = table[entry], rise = table[entry + 1] - value;
        light[i] = value + fraction * rise;
        slope[i] = rise * per_cycle;
    });
}

double waveform::swing() const
{
    const auto [lowest, highest] = std::minmax_element(d_table.begin(), d_table.end());
    return *highest - *lowest;
}

folder::folder(size_t count) : d_count(count), d_table(table_size(count) + 1) {}

void folder::add(sweep at, const float* samples, size_t count)
{
    float* table = d_table.data();
    walk(at, count, d_table.size() - 1, [=](size_t i, size_t entry, float fraction) {
        const float sample = samples[i], later = fraction * sample;
        table[entry] += sample - later;
        table[entry + 1] += later;
    });
}

complexes folder::harmonics() const
{
    floats period(d_table.begin(), d_table.end() - 1);
    period[0] += d_table.back();
    complexes sums = real_fft(period, period.size());
    sums.resize(d_count);
    return sums;
}

} // namespace gr::eppm::link::lamps
