// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>

namespace gr::eppm
{

/*!
 * The photodiodes of a lamp's colours in, and the same streams without their crosstalk out.
 *
 * It learns the crosstalk from the streams themselves, and adds no delay. Each photodiode must
 * see its own colour best.
 */
class colour_separator : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<colour_separator>;
    /*!
     * \param colours          the number of inputs and of outputs, from 2 to 8
     * \param samples_per_slot of the streams; within a factor of two is near enough
     */
    static sptr make(int colours = 3, double samples_per_slot = 4.0);

    //! As learnt so far: [i][j] is photodiode i's response to colour j, over photodiode j's.
    virtual std::vector<std::vector<double>> crosstalk() = 0;
};

} // namespace gr::eppm
