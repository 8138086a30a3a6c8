// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include <gnuradio/block_detail.h>

namespace gr::eppm
{

void retagging_block::consume_with_tags(size_t n)
{
    get_tags_in_window(d_tags, 0, 0, n);
    for (gr::tag_t& tag : d_tags) {
        tag.offset = output_offset(tag.offset);
        for (int port = 0; port < detail()->noutputs(); port++)
            add_item_tag(port, tag);
    }
    consume_each(static_cast<int>(n));
}

symbol_block::symbol_block(int in, int out) : d_in(in), d_out(out)
{
    set_relative_rate(static_cast<uint64_t>(out), static_cast<uint64_t>(in));
    set_output_multiple(out);
}

bool symbol_block::start()
{
    d_failed = false;
    return true;
}

void symbol_block::forecast(int, gr_vector_int& required) { required[0] = d_failed ? 0 : d_in; }

uint64_t symbol_block::output_offset(uint64_t input_offset) const
{
    return d_in == d_out ? input_offset : input_offset / d_in * d_out;
}

int symbol_block::general_work(int noutput_items, gr_vector_int& available,
                               gr_vector_const_void_star& inputs, gr_vector_void_star& outputs)
{
    if (d_failed)
        return WORK_DONE;
    gr::thread::scoped_lock guard(d_setlock);
    const size_t n = std::min(noutput_items / d_out, available[0] / d_in);
    const size_t done = convert(inputs[0], n, outputs);
    d_failed = done < n;
    consume_with_tags(done * d_in);
    return static_cast<int>(done * d_out);
}

} // namespace gr::eppm
