// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/receive/train/least_squares.h"

#include "kernels/link/format/format.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::eppm::link
{
namespace
{

using doubles = regression::row;

constexpr double ridge = 1e-4;     // Of a column's energy; well above the rounding of floats.
constexpr double column_price = 4; // In units of the deviance; Akaike's criterion has 2.
constexpr double least_error = 1e-6;

//! Cholesky's factor of the normal equations, which solves them for any leading columns.
struct normal_equations {
    std::array<doubles, regression::max_columns> factor; // Rows of a lower triangle.
    doubles projection; // The target on the orthogonalised columns.
    size_t size = 0;

    //! `products` are with the earlier columns and, last, with itself. False if it adds nothing.
    bool add_column(doubles products, double with_target)
    {
        const size_t n = size;
        const auto overlap = [&](const doubles& other, size_t count) {
            return std::inner_product(products.begin(), products.begin() + count, other.begin(),
                                      0.0);
        };
        for (size_t j = 0; j < n; ++j)
            products[j] = (products[j] - overlap(factor[j], j)) / factor[j][j];
        const double rest = products[n] - overlap(products, n);
        if (!(rest > 0))
            return false;
        products[n] = std::sqrt(rest);
        projection[n] = (with_target - overlap(projection, n)) / products[n];
        factor[size++] = products;
        return true;
    }

    doubles solve(size_t count) const
    {
        doubles weights{};
        std::copy_n(projection.begin(), count, weights.begin());
        for (size_t i = count; i--;) {
            weights[i] /= factor[i][i];
            for (size_t j = 0; j < i; ++j)
                weights[j] -= factor[i][j] * weights[i];
        }
        return weights;
    }
};

} // namespace

regression regress(const float* columns, size_t column_count, const float* target, size_t rows)
{
    const size_t stride = column_stride(rows);
    const double energy = dot(target, target, stride);
    const double loading = ridge * dot(columns, columns, stride);
    normal_equations equations;
    regression best;
    double share = 0;
    for (size_t n = 0; n < column_count; ++n) {
        const float* column = columns + n * stride;
        doubles products{};
        for (size_t j = 0; j <= n; ++j)
            products[j] = dot(column, columns + j * stride, stride);
        products[n] += loading;
        if (!equations.add_column(products, dot(column, target, stride)))
            break;
        share += equations.projection[n] * equations.projection[n] / energy;
        const double explained =
            1 - std::max(1 - share, least_error) * std::exp(column_price * n / rows);
        if (explained > best.explained) {
            best.explained = explained;
            best.gain = share;
            best.used = n + 1;
        }
    }
    best.weights = equations.solve(best.used);
    if (best.used) {
        const double shrinkage =
            loading *
            std::inner_product(best.weights.begin(), best.weights.end(), best.weights.begin(), 0.0);
        const double signal = best.gain * best.gain;
        best.snr = signal / std::max(best.gain - shrinkage / energy - signal, least_error * signal);
    }
    return best;
}

} // namespace gr::eppm::link
