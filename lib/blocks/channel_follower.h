// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/eppm/poisson_channel.h>
#include <gnuradio/eppm/scheme.h>
#include <optional>

namespace gr::eppm
{

//! The blocks that feed `block`, nearest first, along each one's first input, up to an encoder.
//! Those that pass items on unchanged, such as a throttle, are left out. The graph must be running.
std::vector<gr::block_sptr> blocks_before(const gr::block& block);

//! What a receiver needs to know of the channel before it.
struct channel_reading {
    std::vector<float> taps{1}; //!< the gain at each slot of delay
    int cursor = 0;             //!< the index of the tap that the receiver is timed on
    levels at;                  //!< in photoelectrons, with the gain of any overlapper
    bool deoverlapped = false;  //!< whether a deoverlapper has taken off the background
};

/*!
 * Reads the poisson_channel upstream of a block, for that block's work().
 *
 * It asks the channel, and sends no tags, so that the streams stay as they are. With no channel,
 * the slots are taken to arrive as they were sent. Use it under the block's d_setlock.
 */
class channel_follower
{
public:
    //! Starts or stops following.
    void enable(bool on);
    //! Looks for the channel again at the next call, since the graph may have been rewired.
    void forget();
    //! The channel before `block`, if it is followed and differs from the last reading.
    std::optional<channel_reading> news(const gr::block& block, gr::logger& log);

private:
    void find(const gr::block& block, gr::logger& log);

    bool d_enabled = false;
    bool d_searched = false;
    poisson_channel::sptr d_channel;
    double d_gain = 1;
    bool d_deoverlapped = false;
    std::optional<channel_reading> d_last;
};

} // namespace gr::eppm
