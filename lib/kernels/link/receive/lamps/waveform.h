// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/link/fft.h"
#include "kernels/link/receive/lamps/statistics.h"

#include <cstdint>

namespace gr::eppm::link::lamps
{

//! A run of samples over which a lamp's phase grows evenly. One cycle is 2^64.
struct sweep {
    uint64_t phase, step;

    //! From `first` to `last` cycles, in `count` samples.
    sweep(double first, double last, size_t count);
};

//! One period of a lamp's light, Re Σ a[k] exp(2πi k phase), as a table.
//!
//! Reading and writing the table cost the same for one harmonic as for thousands.
class waveform
{
public:
    //! `harmonics` holds a[k], from k = 0.
    explicit waveform(const complexes& harmonics = {});

    //! Writes the light and its slope, in light a cycle, at `count` samples of a sweep.
    void read(sweep at, size_t count, float* light, float* slope) const;

    //! The light's range, from its lowest to its highest.
    double swing() const;

private:
    floats d_table; // With the first entry again at the end.
};

//! Sums samples by their phase, which gives all the harmonics at once.
class folder
{
public:
    //! `count` is the number of harmonics, from k = 0.
    explicit folder(size_t count);

    //! Adds `count` samples of a sweep.
    void add(sweep at, const float* samples, size_t count);

    //! Σ sample × exp(-2πi k phase), for each k.
    complexes harmonics() const;

private:
    size_t d_count;
    floats d_table;
};

} // namespace gr::eppm::link::lamps
