// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stream_block.h"
#include "kernels/checks.h"
#include "kernels/likelihood/decoder.h"
#include <gnuradio/eppm/ml_decoder.h>

namespace gr::eppm
{
namespace
{

class ml_decoder_impl : public ml_decoder,
                        public stream_block<kernels::likelihood_decoder, float, int32_t>
{
public:
    ml_decoder_impl(const scheme::sptr& sent, const kernels::light_path& path, levels at,
                    int survivors)
        : gr::block("ml_decoder", one_stream_of<float>(), one_stream_of<int32_t>()),
          stream_block(sent, path, at, survivors)
    {
        set_relative_rate(1, d_kernel.length());
        // This sizes the input buffer for many long symbols a call. Fewer are still delivered.
        set_output_multiple(std::min<int>(512, 65536 / d_kernel.length()));
    }

    void set_signal(double signal) override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_kernel.set_levels({signal, d_kernel.get_levels().background});
    }

    void set_background(double background) override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_kernel.set_levels({d_kernel.get_levels().signal, background});
    }

private:
    uint64_t output_offset(uint64_t slot) const override { return slot / d_kernel.length(); }
};

} // namespace

ml_decoder::sptr ml_decoder::make(const scheme::sptr& scheme, const std::vector<float>& taps,
                                  double signal, double background,
                                  const std::vector<int32_t>& permutation,
                                  const std::vector<float>& pulse, int cursor, int survivors)
{
    return gnuradio::make_block_sptr<ml_decoder_impl>(
        scheme, kernels::light_path{taps, cursor, permutation, pulse}, levels{signal, background},
        survivors);
}

} // namespace gr::eppm
