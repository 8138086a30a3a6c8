// SPDX-License-Identifier: GPL-3.0-or-later
// What the network link needs and Python is too slow for: a clock for a sink that has none.
#include <boost/thread/thread.hpp>
#include <chrono>
#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace
{

/*!
 * Passes floats on at a sample rate, in pieces of 2 ms.
 *
 * GNU Radio's throttle makes up for all the time that it was held up. After a reader has been away
 * it would fill every queue behind it, and they would stay full. This block forgives a long wait.
 */
class pacer final : public gr::block
{
public:
    explicit pacer(double sample_rate)
        : block("pacer", gr::io_signature::make(1, 1, sizeof(float)),
                gr::io_signature::make(1, 1, sizeof(float))),
          d_size(std::clamp(sample_rate * piece_seconds, 1.0, largest_piece)),
          d_period(d_size / sample_rate)
    {
        set_output_multiple(d_size);
        set_max_output_buffer(2 * d_size);
        set_log_level("error"); // GNU Radio warns when it rounds that size up to a page.
    }

    // A piece is gathered here, since it may be larger than the buffer in front.
    void forecast(int, gr_vector_int& needed) override { needed[0] = 1; }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const float*>(inputs[0]);
        const int taken = std::min<int>(available[0], d_size - d_piece.size());
        d_piece.insert(d_piece.end(), in, in + taken);
        consume_each(taken);
        if (static_cast<int>(d_piece.size()) < d_size)
            return 0;

        const seconds now = std::chrono::steady_clock::now().time_since_epoch();
        // At the start, even a short wait is for a reader to connect.
        const bool starting = nitems_written(0) < uint64_t{starting_pieces} * d_size;
        d_due = now > d_due + (starting ? d_period : longest_catch_up) ? now : d_due + d_period;
        if (d_due > now) // Stopping the graph interrupts this sleep.
            boost::this_thread::sleep(
                boost::posix_time::microseconds(std::lround((d_due - now).count() * 1e6)));
        std::copy(d_piece.begin(), d_piece.end(), static_cast<float*>(outputs[0]));
        d_piece.clear();
        return d_size;
    }

private:
    using seconds = std::chrono::duration<double>;

    // Each piece wakes several threads at both ends, and delays a packet by its length.
    static constexpr double piece_seconds = 0.002, largest_piece = 8192;
    static constexpr unsigned starting_pieces = 16; // More than the buffers behind it hold.
    static constexpr seconds longest_catch_up{0.1}; // Longer than a busy scheduler's pauses.

    const int d_size;
    const seconds d_period;
    seconds d_due{0};
    std::vector<float> d_piece;
};

} // namespace

void bind_network(py::module_& module)
{
    py::class_<pacer, gr::block, gr::basic_block, std::shared_ptr<pacer>>(
        module, "pacer", "Passes floats on at `sample_rate` S/s, and forgives a long wait.")
        .def(py::init([](double rate) { return gnuradio::make_block_sptr<pacer>(rate); }),
             py::arg("sample_rate"));
}
