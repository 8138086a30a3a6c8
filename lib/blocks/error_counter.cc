// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "kernels/checks.h"
#include "kernels/schemes/error_tally.h"
#include <gnuradio/eppm/error_counter.h>

namespace gr::eppm
{
namespace
{

template <typename Item>
class error_counter_impl : public error_counter
{
public:
    error_counter_impl(int size, int group, int window)
        : gr::sync_block("error_counter", gr::io_signature::make(2, 2, sizeof(Item)),
                         gr::io_signature::make(0, 4, sizeof(float))),
          d_size(size), d_tally(size, group, window)
    {
    }

    uint64_t bits() override { return total().bits; }
    uint64_t bit_errors() override { return total().bit_errors; }
    double ber() override { return total().ber(); }
    uint64_t symbols() override { return total().symbols; }
    uint64_t symbol_errors() override { return total().symbol_errors; }
    double ser() override { return total().ser(); }

    void reset() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_tally.clear();
    }

    bool start() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        if (is_new_stream(*this))
            d_tally.restart();
        return true;
    }

    bool stop() override
    {
        const kernels::error_counts all = total();
        d_logger->info("{:d} of {:d} bits wrong (BER {:.3g}), {:d} of {:d} symbols (SER {:.3g})",
                       all.bit_errors, all.bits, all.ber(), all.symbol_errors, all.symbols,
                       all.ser());
        return true;
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        gr::thread::scoped_lock guard(d_setlock);
        const auto* sent = static_cast<const Item*>(inputs[0]);
        const auto* received = static_cast<const Item*>(inputs[1]);
        for (int i = 0; i < n; i++) {
            for (const int32_t symbol : {sent[i], received[i]})
                if (symbol < 0 || symbol >= d_size)
                    return i > 0 ? i : refuse(symbol);
            d_tally.add(sent[i], received[i]);
            if (!outputs.empty())
                write(outputs, i);
        }
        return n;
    }

private:
    kernels::error_counts total()
    {
        gr::thread::scoped_lock guard(d_setlock);
        return d_tally.total();
    }

    int refuse(int32_t symbol)
    {
        d_logger->error("{:s}", kernels::describe_bad_symbol(symbol, nitems_read(0), d_size));
        return WORK_DONE;
    }

    void write(gr_vector_void_star& outputs, int i) const
    {
        const double values[] = {d_tally.recent().ber(), d_tally.recent().ser(),
                                 static_cast<double>(d_tally.total().bit_errors),
                                 static_cast<double>(d_tally.total().symbol_errors)};
        for (size_t port = 0; port < outputs.size(); port++)
            static_cast<float*>(outputs[port])[i] = static_cast<float>(values[port]);
    }

    const int d_size;
    kernels::error_tally d_tally;
};

} // namespace

error_counter::sptr error_counter::make(const scheme::sptr& scheme, int group, int window)
{
    if (scheme)
        return gnuradio::make_block_sptr<error_counter_impl<int32_t>>(scheme->size(), group,
                                                                      window);
    return gnuradio::make_block_sptr<error_counter_impl<uint8_t>>(256, group, window);
}

} // namespace gr::eppm
