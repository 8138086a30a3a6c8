// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Frequency shifts. Between them, I and Q lie in arrays of their own, which suits SIMD.

#include <complex>
#include <vector>

namespace gr::eppm::link::carrier
{

//! Complex samples that someone else holds.
struct iq_view {
    const float *i, *q;
};

struct iq_samples {
    std::vector<float> i, q;

    explicit iq_samples(size_t count = 0) : i(count), q(count) {}

    size_t size() const { return i.size(); }
    iq_view from(size_t first) const { return {i.data() + first, q.data() + first}; }
};

//! exp(-i (phase + 2π frequency t)), for t in samples from 0 and a phase in radians.
struct oscillator {
    double phase, frequency;
};

//! Turns a radio's sample x into z - image × conj(z), where z = x - dc.
struct iq_correction {
    std::complex<float> dc, image;
};

//! Corrects `count` samples of a radio, and writes their product with `shift` to `i` and `q`.
void mix(const std::complex<float>* in, size_t count, iq_correction correction, oscillator shift,
         float* i, float* q);

//! Writes the product of `count` samples with `shift` to `i` and `q`.
void mix(iq_view in, size_t count, oscillator shift, float* i, float* q);

} // namespace gr::eppm::link::carrier
