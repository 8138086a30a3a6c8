// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/carrier/mixer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/link/carrier/mixer.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

using link::carrier::iq_correction, link::carrier::iq_view, link::carrier::oscillator;

struct radio_source {
    const float* pairs;
    iq_correction correction;

    template <class D>
    HWY_INLINE void load(D d, size_t at, hn::Vec<D>& i, hn::Vec<D>& q) const
    {
        hn::Vec<D> x, y;
        hn::LoadInterleaved2(d, pairs + 2 * at, x, y);
        x -= hn::Set(d, correction.dc.real());
        y -= hn::Set(d, correction.dc.imag());
        const auto a = hn::Set(d, correction.image.real()), b = hn::Set(d, correction.image.imag());
        i = x - hn::MulAdd(a, x, b * y);
        q = y + hn::MulSub(a, y, b * x);
    }
};

struct plain_source {
    iq_view samples;

    template <class D>
    HWY_INLINE void load(D d, size_t at, hn::Vec<D>& i, hn::Vec<D>& q) const
    {
        i = hn::LoadU(d, samples.i + at);
        q = hn::LoadU(d, samples.q + at);
    }
};

//! Mixes the vector at `at` with `start` times the phasors in `cosines` and `sines`.
template <class D, class Source>
HWY_INLINE void mix_vector(D d, const Source& source, size_t at, std::complex<double> start,
                           const float* cosines, const float* sines, float* out_i, float* out_q)
{
    const auto a = hn::Set(d, static_cast<float>(start.real()));
    const auto b = hn::Set(d, static_cast<float>(start.imag()));
    const auto c = hn::LoadU(d, cosines), s = hn::LoadU(d, sines);
    const auto cosine = hn::MulSub(a, c, b * s), sine = hn::MulAdd(a, s, b * c);
    hn::Vec<D> i, q;
    source.load(d, at, i, q);
    hn::StoreU(hn::MulSub(i, cosine, q * sine), d, out_i + at);
    hn::StoreU(hn::MulAdd(i, sine, q * cosine), d, out_q + at);
}

template <class Source>
HWY_INLINE void mix_from(const Source& source, size_t count, oscillator shift, float* i, float* q)
{
    // The oscillator moves on in double precision once a run, and by a table within the run.
    constexpr size_t run = 32;
    float cosines[run], sines[run];
    const std::complex<double> step = std::polar(1.0, -2 * M_PI * shift.frequency);
    std::complex<double> leap = 1, start = std::polar(1.0, -shift.phase);
    for (size_t n = 0; n < run; ++n, leap *= step) {
        cosines[n] = static_cast<float>(leap.real());
        sines[n] = static_cast<float>(leap.imag());
    }
    size_t first = 0;
    for (; first + run <= count; first += run, start *= leap)
        for (size_t n = 0; n < run; n += lanes)
            mix_vector(df, source, first + n, start, cosines + n, sines + n, i, q);
    for (size_t n = 0; first + n < count; ++n)
        mix_vector(hn::CappedTag<float, 1>(), source, first + n, start, cosines + n, sines + n, i,
                   q);
}

void mix_radio(const float* pairs, size_t count, iq_correction correction, oscillator shift,
               float* i, float* q)
{
    mix_from(radio_source{pairs, correction}, count, shift, i, q);
}

void mix_plain(iq_view samples, size_t count, oscillator shift, float* i, float* q)
{
    mix_from(plain_source{samples}, count, shift, i, q);
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(mix_radio);
HWY_EXPORT(mix_plain);

static auto radio_mixer() { return &HWY_DYNAMIC_DISPATCH(mix_radio); }
static auto plain_mixer() { return &HWY_DYNAMIC_DISPATCH(mix_plain); }

} // namespace gr::eppm::kernels

namespace gr::eppm::link::carrier
{

void mix(const std::complex<float>* in, size_t count, iq_correction correction, oscillator shift,
         float* i, float* q)
{
    kernels::radio_mixer()(reinterpret_cast<const float*>(in), count, correction, shift, i, q);
}

void mix(iq_view in, size_t count, oscillator shift, float* i, float* q)
{
    kernels::plain_mixer()(in, count, shift, i, q);
}

} // namespace gr::eppm::link::carrier
#endif
