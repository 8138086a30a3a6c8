// SPDX-License-Identifier: GPL-3.0-or-later
// Overlapped pulses: each slot starts a pulse of v slots, so a symbol grows from q to q + v - 1.
#pragma once

#include <cstddef>
#include <vector>

namespace gr::eppm::kernels
{

//! The pulse, checked against v; or v ones if it is empty.
std::vector<float> pulse_or_ones(int v, const std::vector<float>& pulse);

//! The full convolution of each symbol with the pulse, times the gain.
class overlap
{
public:
    //! For symbols of `q` slots, and a `pulse` of `v` slots, as pulse_or_ones() takes it.
    overlap(int q, int v, const std::vector<float>& pulse = {}, double gain = 1.0);

    int q() const { return d_q; }
    //! Slots in an overlapped symbol.
    int length() const { return d_q + static_cast<int>(d_pulse.size()) - 1; }
    //! Takes n symbols of q() slots from `in`, and writes length() slots for each to `out`.
    void apply(const float* in, size_t n, float* out) const;

private:
    int d_q;
    std::vector<float> d_pulse;
};

//! Splits rectangular overlapped pulses among on-off LEDs, whose sum is the overlapped waveform.
class led_array
{
public:
    //! For symbols of `q` slots, pulses of `v` slots, and that many `leds`.
    //! A slot at 1.0 starts `steps` pulses, each of height gain / steps.
    led_array(int q, int v, double gain, int leds, int steps);

    /*!
     * Takes n symbols from `in`, and writes q + v - 1 slots for each to every out[led].
     * Returns how many symbols came before the first
     * that the array cannot show: one off the steps, or with more pulses at once than LEDs.
     */
    size_t drive(const float* in, size_t n, float* const* out);

private:
    bool drive_symbol(const float* in, float* const* out, size_t start);

    int d_q;
    int d_v;
    int d_steps;
    float d_on;
    std::vector<int> d_free_from; // by LED
};

//! The least-squares (zero-forcing) inverse of `overlap` at gain 1: with P the pulse's convolution
//! matrix, x = (P'P)^-1 P' (r - background).
class deoverlap
{
public:
    //! `q`, `v` and `pulse` are the overlap's. The `background` is in photoelectrons a slot.
    deoverlap(int q, int v, const std::vector<float>& pulse = {}, double background = 0.0);

    int q() const { return d_q; }
    //! Slots in an overlapped symbol.
    int length() const { return d_q + static_cast<int>(d_pulse.size()) - 1; }
    //! Noise power in the middle slot, relative to what pulses that did not overlap would give.
    double noise_gain() const { return d_noise_gain; }
    void set_background(double background);
    //! Takes n symbols of length() slots from `in`, and writes q() slots for each to `out`.
    void apply(const float* in, size_t n, float* out);

private:
    void factorise();
    void solve(double* x) const;

    int d_q;
    std::vector<float> d_pulse;
    double d_background = 0;
    double d_noise_gain = 1;
    std::vector<double> d_factor; // Cholesky factor of the normal equations, q by q
    std::vector<double> d_work;
};

} // namespace gr::eppm::kernels
