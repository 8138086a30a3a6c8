// SPDX-License-Identifier: GPL-3.0-or-later
// The two shapes of block that the chain is made of. Each holds d_setlock while its kernel runs.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

namespace gr::eppm
{

template <typename Item>
gr::io_signature::sptr one_stream_of()
{
    return gr::io_signature::make(1, 1, sizeof(Item));
}

//! In start(): whether a new stream begins. unlock() calls start() too, and where it has kept
//! the buffers, the old stream goes on.
inline bool is_new_stream(gr::block& block) { return block.nitems_read(0) == 0; }

//! Moves tags itself, since the scheduler rounds a tag late in a symbol on to the next one.
class retagging_block : virtual public gr::block
{
protected:
    retagging_block() { set_tag_propagation_policy(TPP_DONT); }

    //! The output item that gets the tags of the input item at `input_offset`.
    virtual uint64_t output_offset(uint64_t input_offset) const = 0;
    //! Consumes n items, and passes their tags to every output.
    void consume_with_tags(size_t n);

private:
    std::vector<gr::tag_t> d_tags;
};

//! Turns each symbol of `in` items into `out` items, and remembers nothing between symbols.
class symbol_block : public retagging_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override;
    bool start() override;

protected:
    symbol_block(int in, int out);

    //! Converts n symbols from `in` to the `outputs`. Returns n, or the position of a symbol that
    //! it cannot convert, which ends the stream.
    virtual size_t convert(const void* in, size_t n, gr_vector_void_star& outputs) = 0;
    uint64_t output_offset(uint64_t input_offset) const override;

private:
    const int d_in;
    const int d_out;
    bool d_failed = false;
};

} // namespace gr::eppm
