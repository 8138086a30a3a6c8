// SPDX-License-Identifier: GPL-3.0-or-later
// Whole vectors spill into the next row, which is written afterwards. The last rows, where they
// would spill out of the array, are done one float at a time.
#include "kernels/simd/rows.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/simd/rows.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::eppm::kernels::HWY_NAMESPACE
{

static size_t rows_with_room(size_t n, size_t width)
{
    return n - std::min(n, (lanes + width - 1) / width);
}

void slide(const float* origin, size_t width, const int32_t* shifts, size_t n, float* out)
{
    const size_t roomy = rows_with_room(n, width);
    size_t row = 0;
    if (width <= lanes)
        for (; row < roomy; row++, out += width)
            hn::StoreU(hn::LoadU(df, origin - shifts[row]), df, out);
    for (; row < roomy; row++, out += width) {
        const float* from = origin - shifts[row];
        for (size_t j = 0; j < width; j += lanes)
            hn::StoreU(hn::LoadU(df, from + j), df, out + j);
    }
    for (; row < n; row++, out += width)
        std::copy_n(origin - shifts[row], width, out);
}

void pad(const float* in, size_t width, size_t padded, size_t n, float* out)
{
    const size_t roomy = rows_with_room(n, width), whole = width / lanes * lanes;
    const auto rest = hn::FirstN(df, width - whole);
    size_t row = 0;
    if (width < lanes && padded <= lanes)
        for (; row < roomy; row++, in += width, out += padded)
            hn::StoreU(hn::IfThenElseZero(rest, hn::LoadU(df, in)), df, out);
    for (; row < roomy; row++, in += width, out += padded) {
        for (size_t j = 0; j < whole; j += lanes)
            hn::StoreU(hn::LoadU(df, in + j), df, out + j);
        hn::StoreU(hn::IfThenElseZero(rest, hn::LoadU(df, in + whole)), df, out + whole);
        for (size_t j = whole + lanes; j < padded; j += lanes)
            hn::StoreU(hn::Zero(df), df, out + j);
    }
    for (; row < n; row++, in += width, out += padded)
        std::fill(std::copy_n(in, width, out), out + padded, 0.0f);
}

void reorder(const float* in, const int32_t* order, size_t width, size_t n, float* out)
{
    size_t row = 0;
    if (width <= lanes) {
        HWY_ALIGN int32_t padded[lanes] = {};
        std::copy_n(order, width, padded);
        const auto indices = hn::SetTableIndices(df, padded);
        for (const size_t roomy = rows_with_room(n, width); row < roomy;
             row++, in += width, out += width)
            hn::StoreU(hn::TableLookupLanes(hn::LoadU(df, in), indices), df, out);
    }
    // Four rows at a time share each load of an index.
    for (; row + 4 <= n; row += 4, in += 4 * width, out += 4 * width)
        for (size_t j = 0; j < width; j++) {
            const float* from = in + order[j];
            for (size_t i = 0; i < 4; i++)
                out[i * width + j] = from[i * width];
        }
    for (; row < n; row++, in += width, out += width)
        for (size_t j = 0; j < width; j++)
            out[j] = in[order[j]];
}

} // namespace gr::eppm::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::eppm::kernels
{

HWY_EXPORT(slide);
HWY_EXPORT(pad);
HWY_EXPORT(reorder);

void slide_rows(const float* origin, size_t width, const int32_t* shifts, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(slide)(origin, width, shifts, n, out);
}

void pad_rows(const float* in, size_t width, size_t padded, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(pad)(in, width, padded, n, out);
}

void reorder_rows(const float* in, const int32_t* order, size_t width, size_t n, float* out)
{
    HWY_DYNAMIC_DISPATCH(reorder)(in, order, width, n, out);
}

} // namespace gr::eppm::kernels
#endif
