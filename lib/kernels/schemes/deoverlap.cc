// SPDX-License-Identifier: GPL-3.0-or-later
// Solves the banded normal equations in double precision, for several symbols side by side.
#include "kernels/checks.h"
#include "kernels/schemes/overlap.h"
#include <algorithm>
#include <cmath>

namespace gr::eppm::kernels
{

namespace
{

constexpr size_t batch = 16; // symbols side by side: enough to fill the widest vectors twice

// Keeps the factorisation defined for pulses so smooth that float input cannot resolve them.
constexpr double ridge = 1e-14;

void add_scaled(double* __restrict sum, double scale, const double* __restrict x)
{
    for (size_t s = 0; s < batch; s++)
        sum[s] += scale * x[s];
}

} // namespace

deoverlap::deoverlap(int q, int v, const std::vector<float>& pulse, double background)
    : d_q(check_range("Q", q, 1, limits::code_length)), d_pulse(pulse_or_ones(v, pulse)),
      d_factor(d_q * d_q), d_work((length() + d_q) * batch)
{
    set_background(background);
    factorise();
    double* middle = &d_work[d_q / 2 * batch];
    *middle = d_factor[0] * d_factor[0]; // the pulse's energy
    solve(d_work.data());
    d_noise_gain = *middle;
}

void deoverlap::set_background(double background)
{
    d_background = check_amount("background", background);
}

void deoverlap::factorise()
{
    const int v = static_cast<int>(d_pulse.size());
    std::vector<double> gram(v);
    for (int lag = 0; lag < v; lag++)
        for (int i = lag; i < v; i++)
            gram[lag] += static_cast<double>(d_pulse[i]) * d_pulse[i - lag];
    const double least = ridge * v * gram[0];

    for (int i = 0; i < d_q; i++) {
        const int first = std::max(0, i - v + 1);
        double* row = &d_factor[i * d_q];
        for (int j = first; j <= i; j++) {
            const double* earlier = &d_factor[j * d_q];
            double rest = gram[i - j];
            for (int k = first; k < j; k++)
                rest -= row[k] * earlier[k];
            row[j] = j < i ? rest / earlier[j] : std::sqrt(std::max(rest, 0.0) + least);
        }
    }
}

void deoverlap::solve(double* x) const
{
    const int band = static_cast<int>(d_pulse.size()) - 1;
    const auto eliminate = [&](int i, int from, int to) {
        double sum[batch];
        std::copy_n(x + i * batch, batch, sum);
        for (int k = from; k < to; k++)
            add_scaled(sum, -d_factor[std::max(i, k) * d_q + std::min(i, k)], x + k * batch);
        const double scale = 1 / d_factor[i * d_q + i];
        for (size_t s = 0; s < batch; s++)
            x[i * batch + s] = sum[s] * scale;
    };
    for (int i = 0; i < d_q; i++)
        eliminate(i, std::max(0, i - band), i);
    for (int i = d_q - 1; i >= 0; i--)
        eliminate(i, i + 1, std::min(d_q, i + band + 1));
}

void deoverlap::apply(const float* in, size_t n, float* out)
{
    const size_t q = d_q, slots = length();
    double* x = d_work.data();
    double* received = x + q * batch;
    for (size_t first = 0; first < n; first += batch) {
        const size_t count = std::min(batch, n - first);
        for (size_t s = 0; s < count; s++)
            for (size_t i = 0; i < slots; i++)
                received[i * batch + s] = in[(first + s) * slots + i] - d_background;
        for (size_t j = 0; j < q; j++) {
            double sum[batch] = {};
            for (size_t l = 0; l < d_pulse.size(); l++)
                add_scaled(sum, d_pulse[l], received + (j + l) * batch);
            std::copy_n(sum, batch, x + j * batch);
        }
        solve(x);
        for (size_t s = 0; s < count; s++)
            for (size_t j = 0; j < q; j++)
                out[(first + s) * q + j] = static_cast<float>(x[j * batch + s]);
    }
}

} // namespace gr::eppm::kernels
