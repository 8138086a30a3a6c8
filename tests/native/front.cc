// SPDX-License-Identifier: GPL-3.0-or-later
// The lamp canceller and the carrier's demodulator, at awkward lengths and on hostile input.
#include "kernels/link/carrier/demodulator.h"
#include "kernels/link/receive/canceller.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <random>

using namespace gr::eppm::link;

namespace
{

std::mt19937 generator(1);

size_t below(size_t limit) { return generator() % limit; }

double between(double low, double high)
{
    return low * std::pow(high / low, std::uniform_real_distribution<>()(generator));
}

//! Stretches of silence, noise, tones, pulses, ramps and clicks, of any size below `largest`.
std::vector<float> medley(size_t count, double largest)
{
    std::vector<float> samples;
    const double usual = between(1e-25, largest / 100);
    while (samples.size() < count) {
        const size_t kind = below(6), length = static_cast<size_t>(between(1, 60000));
        const double frequency = below(3) ? between(1e-5, 0.5) : 1.0 / (2 + below(8));
        const double size = below(4) ? usual : between(1e-25, largest / 100);
        const double noise = below(2) ? 0 : between(1e-6, 1);
        for (size_t i = 0; i < length; ++i) {
            const double phase = std::fmod(frequency * i, 1);
            const double shapes[] = {
                0, 1, std::cos(2 * M_PI * phase), 1.0 * (phase < 0.3), phase, 1.0 * (i == 0)};
            samples.push_back(
                static_cast<float>(size * (shapes[kind] + noise * below(1000) / 1000)));
        }
    }
    samples.resize(count);
    return samples;
}

//! Each piece has an allocation of its own, so that reading past it is caught.
template <class Kernel, class Sample>
void check(Kernel& kernel, const std::vector<Sample>& samples, const char* name)
{
    std::vector<float> whole, cut;
    kernel.push(samples.data(), samples.size(), whole);
    kernel.finish(whole);
    for (auto at = samples.begin(); at < samples.end();) {
        const std::vector<Sample> piece(at, at + std::min<size_t>(below(5000), samples.end() - at));
        kernel.push(piece.data(), piece.size(), cut);
        at += piece.size();
    }
    kernel.finish(cut);
    if (whole.size() == samples.size() && whole == cut &&
        std::all_of(whole.begin(), whole.end(), [](float x) { return std::isfinite(x); }))
        return;
    std::cerr << name << " must give one finite sample for each, however the stream is cut\n";
    std::exit(1);
}

} // namespace

int main(int count, char** arguments)
{
    for (int round = count > 1 ? std::atoi(arguments[1]) : 20; round > 0; --round) {
        const size_t length = below(4) ? below(90000) : below(2000);
        canceller lamps(below(2) ? 4 : between(0.1, 40));
        check(lamps, medley(length, 1e15), "the canceller");

        const auto i = medley(length, 1e20), q = medley(length, 1e20);
        complexes radio(length);
        for (size_t n = 0; n < length; ++n)
            radio[n] = {n == 999 ? NAN : i[n], q[n]};
        const double ratio = between(1, 40);
        carrier::demodulator light(1e5 * ratio, 1e5, below(2) * 4e4 * (ratio - 1));
        check(light, radio, "the demodulator");
    }
}
