// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/room/beam.h"
#include "kernels/checks.h"
#include <cmath>
#include <numeric>

namespace gr::eppm::kernels
{
namespace
{

bool power_of_two(size_t n) { return n > 0 && (n & (n - 1)) == 0; }

double versine(double angle) { return 2 * std::pow(std::sin(angle / 2), 2); }

//! Appends n + 1 running shares, from 0 to exactly 1, and returns the weights' sum.
double append_cdf(const double* weights, size_t n, std::vector<float>& cdf)
{
    const double total = std::accumulate(weights, weights + n, 0.0);
    double sum = 0;
    for (size_t i = 0; i < n; sum += weights[i++])
        cdf.push_back(total > 0 ? static_cast<float>(sum / total) : 0);
    cdf.push_back(1);
    return total;
}

} // namespace

beam::beam(double angle, size_t ring_count, const std::vector<double>& intensity)
    : reach(static_cast<float>(angle)), rings(ring_count),
      sectors(ring_count ? intensity.size() / ring_count : 0)
{
    if (!(reach > 0 && angle <= M_PI))
        refuse("a beam must reach from above 0 to pi radians, not ", angle);
    if (!power_of_two(rings) || !power_of_two(sectors) || rings * sectors != intensity.size())
        refuse("a beam's rings and sectors must each be a power of two");
    for (double value : intensity)
        check_amount("a beam's intensity", value);

    std::vector<double> ring_flux;
    versines.push_back(0);
    for (size_t i = 0; i < rings; i++) {
        const double inner = versine(angle * i / rings), outer = versine(angle * (i + 1) / rings);
        const double sum = append_cdf(&intensity[i * sectors], sectors, sector_cdf);
        ring_flux.push_back(sum / sectors * 2 * M_PI * (outer - inner));
        versines.push_back(static_cast<float>(outer));
    }
    flux = append_cdf(ring_flux.data(), rings, ring_cdf);
    if (!(flux > 0))
        refuse("a beam must hold some light");
    for (double value : intensity)
        density.push_back(static_cast<float>(value / flux));
}

} // namespace gr::eppm::kernels
