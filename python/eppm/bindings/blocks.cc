// SPDX-License-Identifier: GPL-3.0-or-later
#include "arguments.h"
#include <gnuradio/eppm/bytes_to_symbols.h>
#include <gnuradio/eppm/correlation_decoder.h>
#include <gnuradio/eppm/encoder.h>
#include <gnuradio/eppm/interleaver.h>
#include <gnuradio/eppm/ml_decoder.h>
#include <gnuradio/eppm/overlapper.h>
#include <gnuradio/eppm/poisson_channel.h>
#include <gnuradio/eppm/symbols_to_bytes.h>

using namespace gr::eppm;
using namespace gr::eppm::bindings;
using namespace py::literals;

namespace
{

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

// A setter waits for work() to finish, and other Python threads need not wait with it.
using unlocked = py::call_guard<py::gil_scoped_release>;

template <typename Block>
block_class<Block> grouping_class(py::module_& m, const char* name, const char* help)
{
    return block_class<Block>(m, name, help)
        .def(py::init([](const scheme::sptr& sent, double group) {
                 return Block::make(sent, whole("group", group));
             }),
             "scheme"_a, "group"_a = 1);
}

template <typename Block>
void permuting_class(py::module_& m, const char* name, const char* help)
{
    block_class<Block>(m, name, help)
        .def(py::init([](const py::object& order) { return Block::make(permutation_of(order)); }),
             "permutation"_a);
}

template <typename Block>
block_class<Block> levelled_class(py::module_& m, const char* name, const char* help)
{
    return block_class<Block>(m, name, help)
        .def("set_signal", &Block::set_signal, "signal"_a, unlocked())
        .def("set_background", &Block::set_background, "background"_a, unlocked());
}

void bind_overlappers(py::module_& m)
{
    block_class<overlapper>(
        m, "overlapper",
        "q slots to q + v - 1: each slot starts a pulse of v slots (by default, ones).\n"
        "With leds, there is one on-off output for each LED, and a slot at 1.0 lights\n"
        "`steps` of them.")
        .def(py::init([](double q, double v, const maybe_numbers& pulse, double gain, double leds,
                         double steps) {
                 return overlapper::make(whole("Q", q), whole("v", v), pulse_of(pulse), gain,
                                         whole("leds", leds), whole("steps", steps));
             }),
             "q"_a, "v"_a, "pulse"_a = py::none(), "gain"_a = 1.0, py::kw_only(), "leds"_a = 0,
             "steps"_a = 1);

    block_class<deoverlapper>(m, "deoverlapper",
                              "q + v - 1 slots back to q, by least squares, less the background.")
        .def(py::init([](double q, double v, const maybe_numbers& pulse, double background) {
                 return deoverlapper::make(whole("Q", q), whole("v", v), pulse_of(pulse),
                                           background);
             }),
             "q"_a, "v"_a, "pulse"_a = py::none(), py::kw_only(), "background"_a = 0.0)
        .def("set_background", &deoverlapper::set_background, "background"_a, unlocked());
}

void bind_channel(py::module_& m)
{
    levelled_class<poisson_channel>(
        m, "poisson_channel",
        "Light to photoelectrons:\n"
        "out[n] ~ Poisson(signal * sum(taps[l] * in[n + cursor - l]) + background).")
        .def(py::init([](const numbers& taps, double signal, double background,
                         const py::object& seed, double cursor, double receiver_noise, bool noise) {
                 return poisson_channel::make(floats(taps), signal, background, seed_of(seed),
                                              whole("cursor", cursor), receiver_noise, noise);
             }),
             "taps"_a, "signal"_a, "background"_a, "seed"_a = 0, "cursor"_a = 0, py::kw_only(),
             "receiver_noise"_a = 0.0, "noise"_a = true)
        .def("signal", &poisson_channel::signal, unlocked())
        .def("background", &poisson_channel::background, unlocked())
        .def("set_receiver_noise", &poisson_channel::set_receiver_noise, "receiver_noise"_a,
             unlocked())
        .def("set_noise", &poisson_channel::set_noise, "noise"_a, unlocked());
}

void bind_decoders(py::module_& m)
{
    levelled_class<correlation_decoder>(
        m, "correlation_decoder",
        "Slots to the nearest symbol, with z as a vector on an optional second output.")
        .def(py::init(&correlation_decoder::make), "scheme"_a, "signal"_a = 1.0,
             "background"_a = 0.0);

    levelled_class<ml_decoder>(
        m, "ml_decoder",
        "Slots as received to the likeliest symbol, for a known channel and pulse,\n"
        "with decision feedback over `survivors` histories.")
        .def(py::init([](const scheme::sptr& sent, const numbers& taps, double signal,
                         double background, const py::object& order, const maybe_numbers& pulse,
                         double cursor, double survivors) {
                 return ml_decoder::make(sent, floats(taps), signal, background,
                                         permutation_of(order), pulse_of(pulse),
                                         whole("cursor", cursor), whole("survivors", survivors));
             }),
             "scheme"_a, "taps"_a, "signal"_a, "background"_a, "permutation"_a = py::none(),
             "pulse"_a = py::none(), "cursor"_a = 0, py::kw_only(), "survivors"_a = 1);
}

} // namespace

void bind_blocks(py::module_& m)
{
    grouping_class<bytes_to_symbols>(
        m, "bytes_to_symbols",
        "Packed bytes to symbols: floor(group * log2 size) bits to each `group` symbols.");
    grouping_class<symbols_to_bytes>(m, "symbols_to_bytes", "Symbols back to packed bytes.")
        .def("unused_groups", &symbols_to_bytes::unused_groups,
             "Groups so far whose value is never sent.", unlocked());
    block_class<encoder>(m, "encoder", "Each symbol to `scheme.length` slots of light.")
        .def(py::init(&encoder::make), "scheme"_a);
    permuting_class<interleaver>(m, "interleaver", "out[i] = in[permutation[i]] in each symbol.");
    permuting_class<deinterleaver>(m, "deinterleaver", "Undoes interleaver(permutation).");
    bind_overlappers(m);
    bind_channel(m);
    bind_decoders(m);
}
