// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/checks.h"
#include <algorithm>
#include <array>
#include <gnuradio/eppm/multilevel.h>
#include <limits>

namespace gr::eppm
{

namespace
{
constexpr uint32_t too_many = 1u << 31;
template <typename T>
using per_codeword = std::array<T, limits::code_length + 1>;
} // namespace

multilevel::multilevel(cyclic_code::sptr code, int n, const std::string& kind)
    : d_code(kernels::check_scheme(code)), d_n(n), d_kind(kind), d_repeats(kind != "I"),
      d_idle(kind == "II+idle")
{
    if (kind != "I" && kind != "II" && !d_idle)
        kernels::refuse("kind must be 'I', 'II' or 'II+idle', not '", kind, "'");
    const int q = d_code->q();
    kernels::check_range("n", n, 1, d_repeats ? limits::codewords : q - 1);

    const int pool = q + (d_repeats ? n - 1 : 0) + d_idle;
    d_tops = pool + 1;
    d_binomials.assign((n + 1) * d_tops, 0);
    std::fill_n(d_binomials.begin(), d_tops, 1);
    for (int choose = 1; choose <= n; choose++)
        for (int top = 1; top <= pool; top++)
            d_binomials[choose * d_tops + top] = std::min<uint64_t>(
                too_many, uint64_t{binomial(top - 1, choose)} + binomial(top - 1, choose - 1));
    if (binomial(pool, n) == too_many)
        kernels::refuse("type ", kind, " with Q = ", q, " and n = ", n,
                        " has more symbols than fit an int32: lower n or Q");
    d_size = static_cast<int>(binomial(pool, n));
}

double multilevel::duty() const
{
    const double q = d_code->q();
    return d_code->duty() * (d_idle ? q / (q + 1) : 1);
}

void multilevel::encode(const int32_t* symbols, size_t n, float* slots) const
{
    const int q = d_code->q();
    for (size_t s = 0; s < n; s++, slots += q) {
        std::fill_n(slots, q, 0.0f);
        auto rest = static_cast<uint32_t>(symbols[s]);
        int top = d_tops - 1;
        for (int i = d_n; i > 0; i--) {
            while (binomial(top, i) > rest)
                top--;
            rest -= binomial(top, i);
            const int codeword = d_repeats ? top - i + 1 : top;
            if (codeword == q)
                continue;
            for (int offset : d_code->offsets())
                slots[offset + codeword - (offset + codeword >= q ? q : 0)] += 1;
        }
        for (int j = 0; j < q; j++)
            slots[j] /= static_cast<float>(d_n);
    }
}

// Up to a positive factor, one more copy of codeword j lowers the squared error by
//   2 n (<r, c_j> - K background) - signal ((K - lambda) (2 copies_j + 1) + lambda (2 taken + 1)).
// That falls with every copy, so taking the best one each time is optimal.
void multilevel::allocate(const float* products, levels at, int* copies) const
{
    const int q = d_code->q(), k = d_code->k(), lambda = d_code->lambda();
    const double step = at.signal * (k - lambda);
    per_codeword<double> gain;
    for (int j = 0; j < q; j++) {
        const double value = 2.0 * d_n * (products[j] - k * at.background) - step;
        gain[j] = value > -1e300 ? value : -1e300; // NaN too, and above a used codeword
    }
    std::fill_n(copies, q, 0);
    int taken = 0;
    for (; taken < d_n; taken++) {
        const auto best = std::max_element(gain.begin(), gain.begin() + q);
        if (d_idle && *best < at.signal * lambda * (2 * taken + 1))
            break;
        copies[best - gain.begin()]++;
        *best = d_repeats ? *best - 2 * step : -std::numeric_limits<double>::infinity();
    }
    copies[q] = d_n - taken;
}

int32_t multilevel::rank(const int* copies) const
{
    uint32_t symbol = 0;
    for (int j = 0, i = 1; i <= d_n; j++)
        for (int copy = 0; copy < copies[j]; copy++, i++)
            symbol += binomial(d_repeats ? j + i - 1 : j, i);
    return static_cast<int32_t>(symbol);
}

void multilevel::decode(const float* slots, size_t n, int32_t* symbols, levels at) const
{
    const size_t q = d_code->q();
    std::array<float, 16 * limits::code_length> products;
    per_codeword<int> copies;
    const size_t batch = products.size() / q;
    for (size_t first = 0; first < n; first += batch) {
        const size_t count = std::min(batch, n - first);
        d_code->inner_products(slots + first * q, count, products.data());
        for (size_t s = 0; s < count; s++) {
            allocate(&products[s * q], at, copies.data());
            symbols[first + s] = rank(copies.data());
        }
    }
}

void multilevel::correlate(const float* slots, size_t n, float* z) const
{
    d_code->correlate(slots, n, z);
}

} // namespace gr::eppm
