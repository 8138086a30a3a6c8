// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/channel/separator.h"
#include <gnuradio/eppm/colour_separator.h>
#include <gnuradio/io_signature.h>

namespace gr::eppm
{
namespace
{

gr::io_signature::sptr streams(const kernels::separator& kernel)
{
    const auto n = static_cast<int>(kernel.colours());
    return gr::io_signature::make(n, n, sizeof(float));
}

class colour_separator_impl : public colour_separator
{
public:
    explicit colour_separator_impl(const kernels::separator& kernel)
        : gr::sync_block("colour_separator", streams(kernel), streams(kernel)), d_kernel(kernel)
    {
        set_tag_propagation_policy(TPP_ONE_TO_ONE);
    }

    std::vector<std::vector<double>> crosstalk() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        std::vector<std::vector<double>> rows;
        for (size_t i = 0; i < d_kernel.colours(); i++) {
            const auto first = d_kernel.crosstalk()[i].begin();
            rows.emplace_back(first, first + d_kernel.colours());
        }
        return rows;
    }

    bool start() override
    {
        gr::thread::scoped_lock guard(d_setlock);
        d_kernel.restart();
        return true;
    }

    int work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        std::array<const float*, kernels::separator::most_colours> in{};
        std::array<float*, kernels::separator::most_colours> out{};
        for (size_t i = 0; i < inputs.size(); i++) {
            in[i] = static_cast<const float*>(inputs[i]);
            out[i] = static_cast<float*>(outputs[i]);
        }
        gr::thread::scoped_lock guard(d_setlock);
        d_kernel.push(in.data(), n, out.data());
        return n;
    }

private:
    kernels::separator d_kernel;
};

} // namespace

colour_separator::sptr colour_separator::make(int colours, double samples_per_slot)
{
    return gnuradio::make_block_sptr<colour_separator_impl>(
        kernels::separator(colours, samples_per_slot));
}

} // namespace gr::eppm
