// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/separator.h"
#include "kernels/checks.h"
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::eppm::kernels
{
namespace
{

using matrix = separator::matrix;
using row = separator::row;
using points = std::vector<float>;

constexpr size_t points_a_slot = 4;     // at least: a lone slot then has a point that is settled
constexpr size_t window = 512;          // points: a small part of the shortest payload
constexpr size_t longest_in_step = 24;  // points: about ten slots, which chance seldom gives
constexpr double memory = 64;           // windows: it follows a changing leak within 10,000 slots
constexpr double dark_below = 0.25;     // of the brightest colour's deviation, it may be leak alone
constexpr double clear_above = 1.5;     // deviations of the noise: below, wrong decisions bias A
constexpr double distinct_above = 0.3;  // the decisions' correlation determinant; 1 if independent
constexpr double solvable_above = 0.01; // A's determinant: below, A^-1 would give only noise

matrix identity()
{
    matrix unit{};
    for (size_t i = 0; i < unit.size(); i++)
        unit[i][i] = 1;
    return unit;
}

//! Inverts the first n rows and columns, and returns their determinant, or 0 if a pivot is not
//! positive. Both uses have a dominant diagonal, so Gauss-Jordan needs no pivoting.
double invert(matrix& a, size_t n)
{
    double determinant = 1;
    for (size_t k = 0; k < n; k++) {
        const double pivot = std::exchange(a[k][k], 1);
        if (!(pivot > 1e-9))
            return 0;
        determinant *= pivot;
        for (size_t j = 0; j < n; j++)
            a[k][j] /= pivot;
        for (size_t i = 0; i < n; i++) {
            const double factor = i == k ? 0 : std::exchange(a[i][k], 0);
            for (size_t j = 0; j < n; j++)
                a[i][j] -= factor * a[k][j];
        }
    }
    return determinant;
}

matrix product(const matrix& a, const matrix& b, size_t n)
{
    matrix c{};
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            for (size_t k = 0; k < n; k++)
                c[i][j] += a[i][k] * b[k][j];
    return c;
}

//! Removes the mean, and returns the standard deviation.
double centre(points& y)
{
    const auto mean = static_cast<float>(std::accumulate(y.begin(), y.end(), 0.0) / y.size());
    double sum = 0;
    for (float& each : y) {
        each -= mean;
        sum += double{each} * each;
    }
    return std::sqrt(sum / y.size());
}

//! The noise's deviation, from the lower quartile of the steps, which the signal's edges miss.
double noise_in(const points& y)
{
    constexpr double gaussian_quartile = 0.4506; // of |a - b|, for unit Gaussians a and b
    std::array<float, window - 1> steps;
    for (size_t i = 0; i < steps.size(); i++)
        steps[i] = std::abs(y[i + 1] - y[i]);
    std::nth_element(steps.begin(), steps.begin() + window / 4, steps.end());
    return steps[window / 4] / gaussian_quartile;
}

//! Midway between the means of the dark and the lit points, by two of Lloyd's iterations.
double threshold_of(const points& y)
{
    double threshold = 0;
    for (int round = 0; round < 2; round++) {
        double lit = 0, sum = 0;
        for (const float each : y) {
            lit += each > threshold;
            sum += each > threshold ? each : 0;
        }
        if (lit > 0 && lit < y.size()) // the dark points sum to -sum
            threshold = (sum / lit - sum / (y.size() - lit)) / 2;
    }
    return threshold;
}

//! Bit k says that colour k is lit.
using decisions = std::array<unsigned, window>;

//! Sums of products about the means, of outputs y and decisions d.
struct scatter {
    matrix yd{}, dd{};
    row yy{};
    double count = 0;
};

/*!
 * The points to learn from. Near an edge, the light is neither dark nor lit. A stretch in which
 * the colours are all lit or all dark together, as in preambles sent at once, tells them not apart.
 */
std::vector<size_t> telling_points(const decisions& lit, unsigned all)
{
    std::vector<size_t> kept;
    size_t in_step = 0;
    for (size_t t = 1; t + 1 < window; t++) {
        if (lit[t] != lit[t - 1] || lit[t] != lit[t + 1])
            continue;
        const bool several = all & (all - 1);
        in_step = several && (lit[t] == 0 || lit[t] == all) ? in_step + 1 : 0;
        if (in_step < longest_in_step)
            kept.push_back(t);
        else if (in_step == longest_in_step)
            kept.resize(kept.size() - (in_step - 1));
    }
    return kept;
}

scatter scatter_of(const std::vector<points>& y, const decisions& lit, unsigned all)
{
    const size_t n = y.size();
    scatter s;
    row y_sum{}, d_sum{};
    for (const size_t t : telling_points(lit, all)) {
        s.count++;
        for (size_t i = 0; i < n; i++) {
            const double value = y[i][t], decided = lit[t] >> i & 1;
            y_sum[i] += value;
            d_sum[i] += decided;
            s.yy[i] += value * value;
            for (size_t k = 0; k < n; k++) {
                s.yd[i][k] += value * (lit[t] >> k & 1);
                s.dd[i][k] += decided * (lit[t] >> k & 1);
            }
        }
    }
    for (size_t i = 0; i < n && s.count > 0; i++) {
        s.yy[i] -= y_sum[i] * y_sum[i] / s.count;
        for (size_t k = 0; k < n; k++) {
            s.yd[i][k] -= y_sum[i] * d_sum[k] / s.count;
            s.dd[i][k] -= d_sum[i] * d_sum[k] / s.count;
        }
    }
    return s;
}

} // namespace

separator::separator(int colours, double samples_per_slot)
    : d_colours(check_range("the number of colours", colours, 2, most_colours)), d_window(d_colours)
{
    if (!(samples_per_slot >= 1 && samples_per_slot <= limits::most_samples_per_slot))
        refuse("samples_per_slot must be from 1 to ", limits::most_samples_per_slot, ", not ",
               samples_per_slot);
    d_step = std::max<size_t>(1, static_cast<size_t>(samples_per_slot) / points_a_slot);
    restart();
}

void separator::restart()
{
    d_crosstalk = d_inverse = identity();
    d_information = {};
    d_taken = 0;
    for (points& y : d_window)
        y.assign(window, 0);
}

void separator::push(const float* const* in, size_t n, float* const* out)
{
    for (size_t first = 0; first < n;) {
        const size_t count = std::min(n - first, window * d_step - d_taken);
        for (size_t i = 0; i < d_colours; i++) {
            float* y = out[i] + first;
            std::fill_n(y, count, 0.0f);
            for (size_t j = 0; j < d_colours; j++) {
                const auto weight = static_cast<float>(d_inverse[i][j]);
                const float* r = in[j] + first;
                for (size_t t = 0; weight != 0 && t < count; t++)
                    y[t] += weight * r[t];
            }
            float* point = &d_window[i][d_taken / d_step];
            for (size_t t = 0, phase = d_taken % d_step; t < count; t++) {
                *point += y[t];
                if (++phase == d_step)
                    point++, phase = 0;
            }
        }
        first += count;
        d_taken += count;
        if (d_taken == window * d_step) {
            learn();
            d_taken = 0;
            for (points& y : d_window)
                y.assign(window, 0);
        }
    }
}

void separator::learn()
{
    const size_t n = d_colours;
    row deviation{};
    for (size_t k = 0; k < n; k++)
        if (!std::isfinite(deviation[k] = centre(d_window[k])))
            return;
    const double brightest = *std::max_element(deviation.begin(), deviation.end());
    std::vector<size_t> active;
    decisions lit{};
    unsigned all = 0;
    for (size_t k = 0; k < n; k++) {
        if (!(deviation[k] > dark_below * brightest))
            continue;
        if (deviation[k] < clear_above * noise_in(d_window[k]))
            return;
        active.push_back(k);
        all |= 1u << k;
        const double threshold = threshold_of(d_window[k]);
        for (size_t t = 0; t < window; t++)
            lit[t] |= unsigned{d_window[k][t] > threshold} << k;
    }

    const scatter s = scatter_of(d_window, lit, all);
    matrix normal = identity();
    double diagonal = 1;
    for (const size_t k : active) {
        if (s.dd[k][k] < 4) // fewer than some four points are dark, or lit
            return;
        normal[k] = s.dd[k];
        diagonal *= s.dd[k][k];
    }
    if (!(invert(normal, n) > distinct_above * diagonal))
        return;
    const matrix slopes = product(s.yd, normal, n), columns = product(d_crosstalk, slopes, n);
    double residual = 1e-6 * brightest * brightest * window; // keeps a noiseless weight finite
    for (size_t i = 0; i < n; i++)
        residual +=
            s.yy[i] - std::inner_product(slopes[i].begin(), slopes[i].end(), s.yd[i].begin(), 0.0);

    // Each column moves toward this window's estimate, by its share of the inverse variance.
    matrix crosstalk = d_crosstalk;
    row information = d_information;
    for (const size_t k : active) {
        const double own = columns[k][k], weight = own * own * s.count / (residual * normal[k][k]);
        if (!(own > 0))
            return;
        information[k] += weight - information[k] / memory;
        for (size_t i = 0; i < n; i++)
            crosstalk[i][k] += (columns[i][k] / own - crosstalk[i][k]) * weight / information[k];
    }
    if (matrix inverse = crosstalk; invert(inverse, n) > solvable_above) {
        d_crosstalk = crosstalk;
        d_inverse = inverse;
        d_information = information;
    }
}

} // namespace gr::eppm::kernels
