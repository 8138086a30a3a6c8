// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/train/least_squares.h"

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{

namespace
{

using doubles = regression::row;

constexpr double column_penalty = 4;
constexpr double least_error = 1e-6; // Products of floats are no better, so SNRs end at 60 dB.

double inner_product(const doubles& a, const doubles& b, size_t count)
{
    std::array<double, 4> sums{}; // Apart, so that the additions overlap.
    size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size())
        for (size_t lane = 0; lane < sums.size(); ++lane)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; ++i)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

//! Cholesky's factor of the normal equations, which solves them for any leading columns.
struct normal_equations {
    std::array<doubles, regression::max_columns> factor; // Rows of a lower triangle.
    doubles reciprocal;                                  // Of its diagonal.
    doubles projection; // The target on the orthogonalised columns.
    size_t size = 0;

    //! Row `size` of `factor` holds the new column's products with the earlier ones and, last, with
    //! itself. False if it adds nothing.
    bool add_column(double with_target)
    {
        const size_t n = size;
        doubles& row = factor[n];
        for (size_t j = 0; j < n; ++j)
            row[j] = (row[j] - inner_product(row, factor[j], j)) * reciprocal[j];
        const double rest = row[n] - inner_product(row, row, n);
        if (!(rest > 0))
            return false;
        reciprocal[n] = 1 / std::sqrt(rest);
        projection[n] = (with_target - inner_product(row, projection, n)) * reciprocal[n];
        ++size;
        return true;
    }

    doubles solve(size_t count) const
    {
        doubles weights{};
        std::copy_n(projection.begin(), count, weights.begin());
        for (size_t i = count; i--;) {
            weights[i] *= reciprocal[i];
            for (size_t j = 0; j < i; ++j)
                weights[j] -= factor[i][j] * weights[i];
        }
        return weights;
    }
};

} // namespace

regression regress(const regression_problem& problem)
{
    const auto& product = problem.product;
    const size_t target = problem.columns;
    const double energy = product(target, target);

    normal_equations equations;
    doubles loading;
    regression best;
    double share = 0;
    for (size_t n = 0; n < problem.columns; ++n) {
        doubles& products = equations.factor[n];
        for (size_t j = 0; j <= n; ++j)
            products[j] = product(n, j);
        loading[n] = problem.ridge * products[n];
        products[n] += loading[n];
        if (!equations.add_column(product(n, target)))
            break;
        share += equations.projection[n] * equations.projection[n] / energy;
        const double explained =
            1 - std::max(1 - share, least_error) * std::exp(column_penalty * n / problem.rows);
        if (n + 1 >= problem.always && explained > best.explained) {
            best.explained = explained;
            best.gain = share;
            best.used = n + 1;
        }
    }
    best.weights = equations.solve(best.used);
    if (best.used) {
        double shrinkage = 0;
        for (size_t n = 0; n < best.used; ++n)
            shrinkage += loading[n] * best.weights[n] * best.weights[n];
        const double signal = best.gain * best.gain;
        best.snr = signal / std::max(best.gain - shrinkage / energy - signal, least_error * signal);
    }
    return best;
}

} // namespace gr::eppm::link
