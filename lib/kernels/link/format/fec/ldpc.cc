// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC codes of IEEE 802.16e, for any number of bytes. The data is shared evenly among as few
// codewords as can hold it, and each is shortened: its unused data bits are zeros that are not
// sent.
#include "kernels/link/format/fec/min_sum.h"

#include <algorithm>
#include <cmath>

namespace gr::eppm::link
{

namespace
{

constexpr size_t ceiling(size_t count, size_t step) { return (count + step - 1) / step; }

class ldpc_code final : public fec_code
{
public:
    explicit ldpc_code(const ldpc_matrix& matrix) : d_matrix(matrix) {}

    size_t coded_bits(size_t count) const override
    {
        const segmentation parts = segment(count);
        return parts.data_bits + parts.words * parity_bits(parts.z);
    }

    bytes encode(const bytes& data) override
    {
        const segmentation parts = segment(data.size());
        const bytes bits = unpack_bits(data);
        bytes coded, word;
        for (size_t index = 0; index < parts.words; ++index) {
            word.assign(bits.begin() + parts.start(index), bits.begin() + parts.start(index + 1));
            coded.insert(coded.end(), word.begin(), word.end());
            word.resize(ldpc_matrix::columns * parts.z);
            add_parity(word, parts.z);
            coded.insert(coded.end(), word.end() - parity_bits(parts.z), word.end());
        }
        bytes sent(coded.size());
        interleave(sent.size(), [&](size_t air, size_t place) { sent[air] = coded[place]; });
        return sent;
    }

    bytes decode(const float* soft, size_t count) override
    {
        constexpr float certain = 1e15f;
        const segmentation parts = segment(count);
        const size_t parity = parity_bits(parts.z);
        d_coded.resize(coded_bits(count));
        interleave(d_coded.size(), [&](size_t air, size_t place) { d_coded[place] = -soft[air]; });

        bytes bits(parts.data_bits);
        const float* next = d_coded.data();
        for (size_t index = 0; index < parts.words; ++index) {
            const size_t used = parts.start(index + 1) - parts.start(index);
            d_word.assign(next, next + used);
            d_word.resize(d_matrix.data_columns() * parts.z, certain);
            d_word.insert(d_word.end(), next + used, next + used + parity);
            next += used + parity;
            d_decoder.decode(d_matrix, parts.z, d_word.data());
            std::transform(d_word.begin(), d_word.begin() + used, bits.begin() + parts.start(index),
                           [](float belief) { return std::signbit(belief); });
        }
        return pack_bits(bits.data(), count);
    }

private:
    struct segmentation {
        size_t data_bits, words, z;

        size_t start(size_t word) const { return data_bits * word / words; }
    };

    segmentation segment(size_t count) const
    {
        const size_t bits = 8 * count, columns = d_matrix.data_columns();
        const size_t words = std::max<size_t>(1, ceiling(bits, columns * ldpc_matrix::most_z));
        const size_t steps = ceiling(bits, words * columns * ldpc_matrix::z_step);
        return {bits, words, std::max(ldpc_matrix::least_z, steps * ldpc_matrix::z_step)};
    }

    size_t parity_bits(size_t z) const { return d_matrix.rows.size() * z; }

    //! Adds to `sums` the checks of `row` over the blocks below column `end`.
    static void add_checks(const std::vector<ldpc_matrix::entry>& row, size_t end,
                           const bytes& word, size_t z, uint8_t* sums)
    {
        for (const auto& entry : row) {
            if (entry.column >= end)
                continue;
            const uint8_t* block = &word[entry.column * z];
            const size_t shift = entry.shift(z);
            for (size_t r = 0; r < z - shift; ++r)
                sums[r] ^= block[r + shift];
            for (size_t r = z - shift; r < z; ++r)
                sums[r] ^= block[r + shift - z];
        }
    }

    //! In the sum of all rows the staircase cancels, and so do the equal shifts at the top and the
    //! bottom of the first column of parity. That gives its block, and each row then gives the
    //! next.
    void add_parity(bytes& word, size_t z) const
    {
        const auto& rows = d_matrix.rows;
        const size_t first = d_matrix.data_columns();
        bytes sums(z);
        size_t middle_shift = 0;
        for (size_t row = 0; row < rows.size(); ++row) {
            add_checks(rows[row], first, word, z, sums.data());
            for (const auto& entry : rows[row])
                if (entry.column == first && row > 0 && row + 1 < rows.size())
                    middle_shift = entry.shift(z);
        }
        for (size_t r = 0; r < z; ++r)
            word[first * z + (r + middle_shift) % z] = sums[r];
        for (size_t row = 0; row + 1 < rows.size(); ++row)
            add_checks(rows[row], first + row + 1, word, z, &word[(first + row + 1) * z]);
    }

    const ldpc_matrix& d_matrix;
    min_sum_decoder d_decoder;
    floats d_coded, d_word;
};

} // namespace

std::unique_ptr<fec_code> make_ldpc_code(fec_kind kind)
{
    return std::make_unique<ldpc_code>(ldpc_matrix_of(kind));
}

} // namespace gr::eppm::link
