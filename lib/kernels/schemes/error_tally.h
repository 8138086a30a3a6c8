// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/schemes/radix.h"

namespace gr::eppm::kernels
{

struct error_counts {
    uint64_t symbols = 0, symbol_errors = 0, bits = 0, bit_errors = 0;

    //! The symbol and bit error rates, which are 0 while there is nothing to count.
    double ser() const { return symbols ? static_cast<double>(symbol_errors) / symbols : 0; }
    double ber() const { return bits ? static_cast<double>(bit_errors) / bits : 0; }
};

/*!
 * Counts wrong symbols, and the bits of data that they make wrong.
 *
 * A group's bits count once it is whole. A sent group whose value no data has carries no bits.
 */
class error_tally : private radix
{
public:
    //! For `size` symbols, in groups of `group`. recent() is over `window` symbols, or all if 0.
    error_tally(int size, int group, int window);

    //! Compares one symbol `sent` with the one `received`. Each is from 0 to size - 1.
    void add(int32_t sent, int32_t received);
    const error_counts& total() const { return d_total; }
    const error_counts& recent() const { return d_window > 0 ? d_recent : d_total; }
    //! Zeroes the counts, and keeps its place in the group.
    void clear();
    //! Zeroes the counts, and starts a new group.
    void restart();

private:
    struct outcome { // of one symbol
        uint16_t wrong = 0, bits = 0, bit_errors = 0;
    };

    void compare_group(outcome& last);

    size_t d_window;
    std::vector<uint32_t> d_sent; // the group's number; radix::d_number is the one received
    int d_digits = 0;             // symbols of the group that are in those
    error_counts d_total, d_recent;
    std::vector<outcome> d_outcomes; // a ring of the last d_window
    size_t d_oldest = 0;
};

} // namespace gr::eppm::kernels
