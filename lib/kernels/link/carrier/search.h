// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Time here is in steps of about half a slot, and frequency is in cycles a step.

#include "kernels/link/fft.h"

namespace gr::eppm::link::carrier
{

//! The highest line in the spectrum of a frame as it is, not squared.
struct spectral_line {
    double frequency = 0;
    double snr = 0; //!< Its power over the mean of the noise's in one bin.
};

//! What one frame shows of y(t) = (c + m(t) exp(iθ)) exp(2πi (f t + drift t² / 2)) + noise, where
//! the light m is real and has no mean, and t counts from the frame's middle.
struct sighting {
    double frequency = 0, drift = 0;
    double evidence = 0;         //!< The log-odds that this is more than noise.
    std::complex<double> line;   //!< c: the carrier itself, or an up-converter's leak.
    double line_snr = 0;         //!< |c|² over its error's variance.
    double line_frequency = 0;   //!< Of c alone, which is the more exact where c is strong.
    std::complex<double> square; //!< The mean of (m exp(iθ))², whose angle is 2θ.
    double square_variance = 0;  //!< Of that mean's error.
    spectral_line highest;       //!< In faint light it may show where the square does not.
};

//! Frequencies within `reach` of `centre`. A reach below zero holds none.
struct band {
    double centre = 0, reach = -1;
    double favour = 1; //!< A peak within the band wins against one that is up to this much higher.
};

//! Finds a carrier in frames of one length, whether or not it has a line of its own.
//!
//! Squaring takes the light's sign away and leaves a line at twice the frequency (Viterbi and
//! Viterbi, "Nonlinear estimation of PSK-modulated carrier phase", 1983). A leak at right angles to
//! the light can cancel that line, so the spectrum of y itself is searched too.
class search
{
public:
    //! Frames have `steps` samples, a power of two. The frequency is within ± `reach`, which is
    //! below 1/8, and the drift within ± `most_drift`, in cycles a step squared.
    search(size_t steps, double reach, double most_drift);

    size_t steps() const { return d_window.size(); }

    //! The number of drifts that each frame is tried at.
    size_t drifts() const { return 2 * d_drifts_each_way + 1; }

    //! Examines the frame that starts at `y`. Half of the prior odds are on the band `likely`.
    //! With `level`, lines keep their heights across the band, which takes half as long again.
    sighting examine(const std::complex<float>* y, band likely, bool level);

private:
    struct peak {
        double frequency, evidence;
    };

    const std::complex<float>* without_drift(const std::complex<float>* y, double drift);
    peak strongest(const std::complex<float>* y, band likely, bool level, spectral_line* highest);
    void measure(const std::complex<float>* y, sighting& seen);

    std::vector<float> d_window, d_heights, d_line_powers;
    size_t d_bins_each_way, d_drifts_each_way;
    complexes d_steady, d_squares, d_sums, d_turned;
};

} // namespace gr::eppm::link::carrier
