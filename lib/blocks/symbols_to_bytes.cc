// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_block.h"
#include "kernels/checks.h"
#include "kernels/schemes/radix.h"
#include <gnuradio/eppm/symbols_to_bytes.h>

namespace gr::eppm
{
namespace
{

class symbols_to_bytes_impl : public symbols_to_bytes,
                              public stream_block<kernels::symbol_joiner, int32_t, uint8_t>
{
public:
    symbols_to_bytes_impl(const scheme::sptr& scheme, int group)
        : gr::block("symbols_to_bytes", one_stream_of<int32_t>(), one_stream_of<uint8_t>()),
          stream_block(scheme->size(), group), d_scheme(scheme)
    {
        set_relative_rate(d_kernel.bits(), 8 * group);
    }

    uint64_t unused_groups() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        return d_kernel.unused_groups();
    }

private:
    size_t count_usable(const int32_t* symbols, size_t n) override
    {
        const size_t valid = d_scheme->count_valid(symbols, n);
        if (valid == 0 && n > 0)
            d_logger->error(
                "{:s}", kernels::describe_bad_symbol(symbols[0], nitems_read(0), d_scheme->size()));
        return valid;
    }

    // The first byte that starts in the symbol's group, or else the byte that holds the group.
    uint64_t output_offset(uint64_t symbol) const override
    {
        const uint64_t first_bit = symbol / d_kernel.group() * d_kernel.bits();
        return (first_bit + std::min(7, d_kernel.bits() - 1)) / 8;
    }

    const scheme::sptr d_scheme;
};

} // namespace

symbols_to_bytes::sptr symbols_to_bytes::make(const scheme::sptr& scheme, int group)
{
    return gnuradio::make_block_sptr<symbols_to_bytes_impl>(kernels::check_scheme(scheme), group);
}

} // namespace gr::eppm
