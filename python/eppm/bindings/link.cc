// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/eppm/packet_rx.h>
#include <gnuradio/eppm/packet_tx.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;
using namespace gr::eppm;
using namespace py::literals;

namespace
{

packet_tx::sptr make_tx(std::vector<scheme::sptr> schemes, air_codes standard_codes,
                        double samples_per_slot, bool fec, std::optional<double> dimming,
                        bool continuous, double amplitude, double bias,
                        std::vector<int32_t> permutation, int overlap, int64_t padding)
{
    return packet_tx::make({std::move(schemes), std::move(standard_codes), samples_per_slot, fec,
                            dimming, continuous, amplitude, bias, std::move(permutation), overlap,
                            padding});
}

bool send_buffer(packet_tx& block, const py::buffer& payload, double timeout)
{
    const std::string data = py::bytes(py::memoryview(payload).attr("tobytes")());
    const py::gil_scoped_release released;
    return block.send({data.begin(), data.end()}, timeout);
}

} // namespace

void bind_link(py::module_& module)
{
    py::class_<packet_tx, gr::sync_block, gr::block, gr::basic_block, packet_tx::sptr>(module,
                                                                                       "packet_tx")
        .def(py::init(&make_tx), "schemes"_a, "standard_codes"_a, "samples_per_slot"_a, "fec"_a,
             "dimming"_a, "continuous"_a, "amplitude"_a, "bias"_a, "permutation"_a, "overlap"_a,
             "padding"_a)
        .def("send", &send_buffer, "payload"_a, "timeout"_a = 1.0,
             "Queue a payload. False if 16 others were still waiting after `timeout` seconds.")
        .def("finish", &packet_tx::finish, "End the stream once everything queued has been sent.")
        .def("set_dimming", &packet_tx::set_dimming, "dimming"_a)
        .def("set_fec", &packet_tx::set_fec, "fec"_a)
        .def("set_amplitude", &packet_tx::set_amplitude, "amplitude"_a)
        .def("set_bias", &packet_tx::set_bias, "bias"_a)
        .def("set_levels", &packet_tx::set_levels, "amplitude"_a, "bias"_a)
        .def("queued", &packet_tx::queued, "Payloads that wait to be sent.")
        .def("packets_sent", &packet_tx::packets_sent)
        .def("bad_messages", &packet_tx::bad_messages,
             "Messages that were not a valid PDU or dimming level.");

    py::class_<packet_rx, gr::block, gr::basic_block, packet_rx::sptr>(module, "packet_rx")
        .def(py::init(&packet_rx::make), "samples_per_slot"_a, "standard_codes"_a, "scheme"_a,
             "permutation"_a)
        .def("detections", &packet_rx::detections, "Preambles found.")
        .def("bad_headers", &packet_rx::bad_headers,
             "Headers that were damaged or could not be followed.")
        .def("bad_crcs", &packet_rx::bad_crcs, "Payloads that were damaged or cut short.")
        .def("packets", &packet_rx::packets, "Packets delivered.");
}
