// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Measures of a stretch of samples, with which lamps are found and fitted.

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gr::eppm::link::lamps
{

using floats = std::vector<float>;
using doubles = std::vector<double>;

//! The value that a share `rank`, from 0 to below 1, of `values` lie under.
template <class Real>
Real quantile(std::vector<Real> values, double rank)
{
    const auto at = values.begin() + static_cast<ptrdiff_t>(rank * values.size());
    std::nth_element(values.begin(), at, values.end());
    return *at;
}

struct moments {
    double mean, variance;
};

//! The mean and variance of `count` samples, precise beside a large offset.
moments moments_of(const float* x, size_t count);

//! The variance of a stretch, in two parts.
struct power_split {
    double predictable; //!< What repeats within the stretch, or is far slower than a slot.
    double random;      //!< The rest, without clicks.
};

//! Splits the variance of `count` samples, whose slots are `slot` samples long. The part that
//! repeats is the highest peak of the autocorrelation after its first zero.
power_split split_power(const float* x, size_t count, double slot);

//! The power |Σ x[t] exp(-2πi f t)|² / n² of n samples, at each frequency f.
class periodogram
{
public:
    struct peak {
        double frequency; //!< Cycles a sample.
        double power;     //!< Of the sinusoid: half its amplitude squared.
    };

    //! With `tapered`, the mean is taken off and a Hann window keeps strong lines narrow.
    periodogram(floats x, bool tapered);

    //! The mean power between the lines, around `frequency` in cycles a sample.
    double floor(double frequency) const;

    //! The lines that noise cannot explain, strongest first.
    std::vector<peak> peaks() const;

private:
    size_t d_size;
    floats d_power, d_floors;
};

//! Fits a polynomial to values at the centres of cells, and returns it at their `edges`.
//!
//! `weights` are the inverse variances, up to a common factor. The degree, from `least` to `most`,
//! is chosen by Schwarz's criterion, so it is no higher than the values justify.
doubles fit_polynomial(const doubles& edges, doubles values, const doubles& weights, size_t least,
                       size_t most);

} // namespace gr::eppm::link::lamps
