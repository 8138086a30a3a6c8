// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Time here is in steps of about half a slot, and frequency is in cycles a step.

#include "kernels/link/carrier/mixer.h"
#include "kernels/link/fft.h"

namespace gr::eppm::link::carrier
{

constexpr double plausible = 1; //!< Log-odds that are better than a guess.

//! The highest line in the spectrum of a frame as it is, not squared.
struct spectral_line {
    double frequency = 0;
    double snr = 0; //!< Its power over the mean of the noise's in one bin.
};

//! What one frame shows of y(t) = (c + m(t) exp(iθ)) exp(2πi (f t + drift t² / 2)) + noise, where
//! the light m is real and has no mean, and t counts from the frame's middle.
struct sighting {
    double frequency = 0, drift = 0;
    double evidence = 0;         //!< Log-odds against noise. The rest is 0 unless it is plausible.
    std::complex<double> line;   //!< c: the carrier itself, or an up-converter's leak.
    double line_snr = 0;         //!< |c|² over its error's variance.
    double line_frequency = 0;   //!< Of c alone, which is the more exact where c is strong.
    std::complex<double> square; //!< The mean of (m exp(iθ))², whose angle is 2θ.
    double square_snr = 0;       //!< |square|² over its error's variance.
    double square_variance = 0;  //!< Of that error.
    double square_frequency = 0; //!< Of the square alone, halved.
    spectral_line highest;       //!< In faint light it may show where the square does not.
};

//! How a frame is searched.
struct search_plan {
    //! Half of the prior odds are on frequencies within `reach` of `centre`, if that is not below
    //! 0.
    double centre = 0, reach = -1;
    double favour = 1;   //!< A peak there wins against one that is up to this much higher.
    bool lines = false;  //!< Search the spectrum of y too. A leak can cancel the square's line.
    bool level = false;  //!< Keep the heights of the square's lines true across the band.
    bool screen = false; //!< Give up if a spectrum with half the bins shows nothing.
};

//! Finds a carrier in frames of one length, whether or not it has a line of its own.
//!
//! Squaring takes the light's sign away and leaves a line at twice the frequency (Viterbi and
//! Viterbi, "Nonlinear estimation of PSK-modulated carrier phase", 1983).
class search
{
public:
    //! Frames have `steps` samples, a power of two. The frequency is within ± `reach`, which is
    //! below 1/8, and the drift within ± `most_drift`, in cycles a step squared.
    search(size_t steps, double reach, double most_drift);

    size_t steps() const { return d_window.size(); }

    //! The number of drifts that each frame is tried at.
    size_t drifts() const { return 2 * d_drifts_each_way + 1; }

    //! Searches the frame that starts at `y`.
    sighting examine(iq_view y, const search_plan& plan);

    //! Fills in the line and the square of the frame `y`, at the frequency that `seen` has.
    void measure(iq_view y, sighting& seen);

private:
    struct peak {
        double frequency, evidence;
    };

    iq_view without_drift(iq_view y, double drift);
    peak strongest(iq_view y, const search_plan& plan, spectral_line* highest);

    std::vector<float> d_window, d_ramp, d_window_squared; // The ramp is the window times t.
    double d_spread = 0;                                   // The window's sum of t².
    size_t d_drifts_each_way;
    std::vector<float> d_heights, d_line_powers, d_coarse;
    iq_samples d_steady, d_turned;
    std::vector<float> d_powers;
    complexes d_squares, d_all_squares, d_sums;
};

} // namespace gr::eppm::link::carrier
