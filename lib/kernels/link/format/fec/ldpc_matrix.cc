// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/link/format/fec/ldpc_matrix.h"

#include <sstream>

namespace gr::eppm::link
{
namespace
{

//! Each row has its shifts up to the first column of parity, or a dash for a block that it leaves
//! out. The other columns are a staircase of unshifted blocks.
ldpc_matrix parse(const std::vector<const char*>& rows)
{
    ldpc_matrix matrix;
    for (const char* text : rows) {
        auto& row = matrix.rows.emplace_back();
        std::istringstream words(text);
        size_t column = 0;
        for (std::string word; words >> word; ++column)
            if (word != "-")
                row.push_back({column, std::stoul(word)});
    }
    for (size_t step = 1; step < rows.size(); ++step)
        for (const size_t row : {step - 1, step})
            matrix.rows[row].push_back({matrix.data_columns() + step, 0});
    return matrix;
}

} // namespace

const ldpc_matrix& ldpc_matrix_of(fec_kind kind)
{
    static const std::array matrices{
        parse({" - 94 73  -  -  -  -  - 55 83  -  -  7", " - 27  -  -  - 22 79  9  -  -  - 12  -",
               " -  -  - 24 22 81  - 33  -  -  -  0  -", "61  - 47  -  -  -  -  - 65 25  -  -  -",
               " -  - 39  -  -  - 84  -  - 41 72  -  -", " -  -  -  - 46 40  - 82  -  -  - 79  0",
               " -  - 95 53  -  -  -  -  - 14 18  -  -", " - 11 73  -  -  -  2  -  - 47  -  -  -",
               "12  -  -  - 83 24  - 43  -  -  - 51  -", " -  -  -  -  - 94  - 59  -  - 70 72  -",
               " -  -  7 65  -  -  -  - 39 49  -  -  -", "43  -  -  -  - 66  - 41  -  -  - 26  7"}),
        parse({" 2  - 19  - 47  - 48  - 36  - 82  - 47  - 15  - 95",
               " - 69  - 88  - 33  -  3  - 16  - 37  - 40  - 48  -",
               "10  - 86  - 62  - 28  - 85  - 16  - 34  - 73  -  -",
               " - 28  - 32  - 81  - 27  - 88  -  5  - 56  - 37  -",
               "23  - 29  - 15  - 30  - 66  - 24  - 50  - 62  -  -",
               " - 30  - 65  - 54  - 14  -  0  - 30  - 74  -  0  -",
               "32  -  0  - 15  - 56  - 85  -  5  -  6  - 52  -  0",
               " -  0  - 47  - 13  - 61  - 84  - 55  - 78  - 41 95"}),
        parse({" - 81  - 28  -  - 14 25 17  -  - 85 29 52 78 95 22 92  0",
               "42  - 14 68 32  -  -  -  - 70 43 11 36 40 33 57 38 24  -",
               " -  - 20  -  - 63 39  - 70 67  - 38  4 72 47 29 60  5 80",
               "64  2  -  - 63  -  -  3 51  - 81 15 94  9 85 36 14 19  -",
               " - 53 60 80  - 26 75  -  -  -  - 86 77  1  3 72 60 25  -",
               "77  -  -  - 15 28  - 35  - 72 30 68 85 84 26 64 11 89  0"}),
        parse({" 1 25 55  - 47  4  - 91 84  8 86 52 82 33  5  0 36 20  4 77 80",
               " -  6  - 36 40 47 12 79 47  - 41 21 12 71 14 72  0 44 49  0  0",
               "51 81 83  4 67  - 21  - 31 24 91 61 81  9 86 78 60 88 67 15  -",
               "68  - 50 15  - 36 13 10 11 20 53 90 29 92 57 30 84 92 11 66 80"})};
    return matrices.at(static_cast<size_t>(kind) - static_cast<size_t>(fec_kind::ldpc_1_2));
}

} // namespace gr::eppm::link
