// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_follower.h"
#include "blocks/symbol_block.h"
#include "kernels/schemes/permute.h"
#include <algorithm>
#include <gnuradio/eppm/encoder.h>
#include <gnuradio/eppm/interleaver.h>

namespace gr::eppm
{
namespace
{

template <typename Interface>
class permuting_block : public Interface, public symbol_block
{
public:
    permuting_block(const char* name, const kernels::permutation& order)
        : gr::block(name, one_stream_of<float>(), one_stream_of<float>()),
          symbol_block(order.length(), order.length()), d_order(order)
    {
    }

    bool start() override
    {
        const auto before = blocks_before(*this);
        const auto& order = d_order.order();
        if (!before.empty() && std::dynamic_pointer_cast<encoder>(before[0]) &&
            order.size() % before[0]->relative_rate_i() != 0 &&
            !std::is_sorted(order.begin(), order.end()))
            d_logger->warn("the permutation has {:d} entries, but the encoder's symbols have {:d} "
                           "slots: design the interleaver for the code that is sent",
                           order.size(), before[0]->relative_rate_i());
        return symbol_block::start();
    }

private:
    size_t convert(const void* in, size_t n, gr_vector_void_star& outputs) override
    {
        d_order.apply(static_cast<const float*>(in), n, static_cast<float*>(outputs[0]));
        return n;
    }

    const kernels::permutation d_order;
};

} // namespace

interleaver::sptr interleaver::make(const std::vector<int32_t>& permutation)
{
    return gnuradio::make_block_sptr<permuting_block<interleaver>>(
        "interleaver", kernels::permutation(permutation));
}

deinterleaver::sptr deinterleaver::make(const std::vector<int32_t>& permutation)
{
    return gnuradio::make_block_sptr<permuting_block<deinterleaver>>(
        "deinterleaver", kernels::permutation(permutation).inverse());
}

} // namespace gr::eppm
