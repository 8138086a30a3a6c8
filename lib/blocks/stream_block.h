// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/stream_end.h"
#include "blocks/symbol_block.h"

namespace gr::eppm
{

/*!
 * Runs a kernel that has memory, and flushes it when the input ends.
 *
 * The kernel has push(in, n, out) and finish(out), which return how much they wrote;
 * max_output(n), which bounds the first, or the second when n is zero; and restart().
 */
template <typename Kernel, typename In, typename Out>
class stream_block : public retagging_block
{
public:
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_sent < d_ready || d_failed || (d_unflushed && input_ended(*this)) ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto room = static_cast<size_t>(noutput_items);
        auto* out = static_cast<Out*>(outputs[0]);
        if (d_sent == d_ready) {
            if (d_failed)
                return WORK_DONE;
            gr::thread::scoped_lock guard(d_setlock);
            const auto* in = static_cast<const In*>(inputs[0]);
            const size_t offered = std::min<size_t>(available[0], 1 + (room - 1) / relative_rate());
            const size_t n = count_usable(in, offered);
            d_failed = n == 0 && offered > 0;
            if (n == 0 && !d_failed && !input_ended(*this))
                return 0;
            if (d_kernel.max_output(n) <= room)
                return static_cast<int>(run(in, n, out));
            d_waiting.resize(std::max(d_waiting.size(), d_kernel.max_output(n)));
            d_ready = run(in, n, d_waiting.data());
            d_sent = 0;
        }
        const size_t count = std::min(room, d_ready - d_sent);
        std::copy_n(d_waiting.begin() + d_sent, count, out);
        d_sent += count;
        return static_cast<int>(count);
    }

    bool start() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_failed = false;
        if (is_new_stream(*this)) {
            d_kernel.restart();
            d_ready = d_sent = 0;
            d_unflushed = false;
        }
        return true;
    }

protected:
    template <typename... Arguments>
    explicit stream_block(Arguments&&... arguments)
        : d_kernel(std::forward<Arguments>(arguments)...)
    {
    }

    //! How many of the n items come before one that cannot be taken. Zero of several ends the
    //! stream.
    virtual size_t count_usable(const In*, size_t n) { return n; }

    Kernel d_kernel;

private:
    size_t run(const In* in, size_t n, Out* out)
    {
        d_unflushed = n > 0;
        if (n == 0)
            return d_kernel.finish(out);
        const size_t written = d_kernel.push(in, n, out);
        consume_with_tags(n);
        return written;
    }

    std::vector<Out> d_waiting; // output that did not fit
    size_t d_ready = 0;
    size_t d_sent = 0;
    bool d_unflushed = false;
    bool d_failed = false;
};

} // namespace gr::eppm
