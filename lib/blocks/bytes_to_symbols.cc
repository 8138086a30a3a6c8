// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_block.h"
#include "kernels/checks.h"
#include "kernels/schemes/radix.h"
#include <gnuradio/eppm/bytes_to_symbols.h>

namespace gr::eppm
{
namespace
{

class bytes_to_symbols_impl : public bytes_to_symbols,
                              public stream_block<kernels::symbol_splitter, uint8_t, int32_t>
{
public:
    bytes_to_symbols_impl(int size, int group)
        : gr::block("bytes_to_symbols", one_stream_of<uint8_t>(), one_stream_of<int32_t>()),
          stream_block(size, group)
    {
        set_relative_rate(8 * group, d_kernel.bits());
    }

private:
    // The group that holds the byte's first bit.
    uint64_t output_offset(uint64_t byte) const override
    {
        return 8 * byte / d_kernel.bits() * d_kernel.group();
    }
};

} // namespace

bytes_to_symbols::sptr bytes_to_symbols::make(const scheme::sptr& scheme, int group)
{
    return gnuradio::make_block_sptr<bytes_to_symbols_impl>(kernels::check_scheme(scheme)->size(),
                                                            group);
}

} // namespace gr::eppm
