// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace gr::eppm::kernels
{

/*!
 * Learns how the colours of a lamp leak into each other's photodiodes, and undoes it.
 *
 * The photodiodes give r = A x, for the colours' light x and a crosstalk matrix A with ones on its
 * diagonal. The output is A^-1 r: zero forcing. A is estimated by decision-directed least squares.
 * After each window of the output, each colour is sliced into dark and lit, and r is regressed on
 * those decisions. Unlike decorrelation, this stays right when the colours are correlated, as their
 * preambles and idle patterns are. The result does not depend on how the stream is cut.
 */
class separator
{
public:
    static constexpr size_t most_colours = 8;
    using row = std::array<double, most_colours>;
    using matrix = std::array<row, most_colours>;

    /*!
     * \param colours          the number of photodiodes, and of colours
     * \param samples_per_slot of the streams; within a factor of two is near enough
     */
    separator(int colours, double samples_per_slot);

    size_t colours() const { return d_colours; }
    //! Entry [i][j] is photodiode i's response to colour j, as a share of photodiode j's.
    const matrix& crosstalk() const { return d_crosstalk; }
    //! Separates n samples of each stream.
    void push(const float* const* in, size_t n, float* const* out);
    //! Forgets all that it has learnt.
    void restart();

private:
    void learn();

    size_t d_colours;
    size_t d_step;                            //!< samples that are added into one point
    std::vector<std::vector<float>> d_window; //!< the points of each output
    size_t d_taken = 0;                       //!< samples in the window so far
    matrix d_crosstalk;
    matrix d_inverse;
    row d_information; //!< the inverse variance of each column's estimate, on a common scale
};

} // namespace gr::eppm::kernels
