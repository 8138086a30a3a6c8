// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_follower.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/eppm/encoder.h>
#include <gnuradio/eppm/interleaver.h>
#include <gnuradio/eppm/overlapper.h>
#include <set>
#include <utility>

namespace gr::eppm
{

using std::dynamic_pointer_cast;

std::vector<gr::block_sptr> blocks_before(const gr::block& block)
{
    static const std::set<std::string> transparent{"copy", "delay", "head", "skiphead", "throttle"};
    std::vector<gr::block_sptr> found;
    for (auto detail = block.detail(); detail && detail->ninputs() > 0;) {
        const gr::block_sptr writer = detail->input(0)->buffer()->link();
        if (!transparent.count(writer->name()))
            found.push_back(writer);
        detail = dynamic_pointer_cast<encoder>(writer) ? nullptr : writer->detail();
    }
    return found;
}

void channel_follower::enable(bool on)
{
    d_enabled = on;
    forget();
}

void channel_follower::forget()
{
    d_searched = d_deoverlapped = false;
    d_channel = nullptr;
    d_gain = 1;
    d_last.reset();
}

void channel_follower::find(const gr::block& block, gr::logger& log)
{
    std::string unknown;
    for (const gr::block_sptr& each : blocks_before(block)) {
        const auto channel = dynamic_pointer_cast<poisson_channel>(each);
        if (channel && !d_channel)
            d_channel = channel;
        else if (const auto pulses = dynamic_pointer_cast<overlapper>(each))
            d_gain *= pulses->gain();
        else if (dynamic_pointer_cast<deoverlapper>(each))
            d_deoverlapped = true;
        else if (!dynamic_pointer_cast<encoder>(each) && !dynamic_pointer_cast<interleaver>(each) &&
                 !dynamic_pointer_cast<deinterleaver>(each) &&
                 !(d_channel && each->detail()->ninputs() == 0))
            unknown += (unknown.empty() ? "" : ", ") + each->name();
    }
    if (!unknown.empty())
        log.warn("{:s}, with no allowance for {:s}: if that is wrong, set the levels yourself",
                 d_channel ? "the levels are the channel's"
                           : "no channel comes before this block, so the signal is 1 and the "
                             "background 0",
                 unknown);
}

std::optional<channel_reading> channel_follower::news(const gr::block& block, gr::logger& log)
{
    if (!d_enabled)
        return {};
    if (!std::exchange(d_searched, true))
        find(block, log);
    channel_reading now;
    if (d_channel)
        now = {
            d_channel->taps(), d_channel->cursor(), {d_channel->signal(), d_channel->background()}};
    now.at.signal *= d_gain;
    now.deoverlapped = d_deoverlapped;
    // The taps may have changed between the first two questions. The next call sees them whole.
    if (static_cast<size_t>(now.cursor) >= now.taps.size())
        return {};
    if (d_last && d_last->taps == now.taps && d_last->cursor == now.cursor &&
        d_last->at.signal == now.at.signal && d_last->at.background == now.at.background)
        return {};
    return d_last = now;
}

} // namespace gr::eppm
