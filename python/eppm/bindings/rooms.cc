// SPDX-License-Identifier: GPL-3.0-or-later
// The room tracer, whose one caller has checked the geometry, and the colours' separator.
#include "arguments.h"
#include "kernels/channel/room/tracer.h"
#include "kernels/channel/separator.h"
#include <gnuradio/eppm/colour_separator.h>

using namespace gr::eppm::bindings;
using namespace gr::eppm::kernels;

namespace
{

py::tuple trace(const tracer& self, const terminal& receiver, const numbers& weights,
                const py::object& seed, uint32_t first, uint32_t count, int bounces, int threads)
{
    const trace_plan plan{seed_of(seed), first, count, bounces, threads};
    const traced_light light = [&] {
        py::gil_scoped_release release;
        return self.trace(receiver, weights, plan);
    }();
    const size_t width = light.by_bounce[0].size() + 2;
    array<double> table({replicas, width});
    for (size_t i = 0; i < replicas; i++) {
        double* rest = std::copy_n(light.moments[i].begin(), 2, table.mutable_data(i));
        std::copy(light.by_bounce[i].begin(), light.by_bounce[i].end(), rest);
    }
    return py::make_tuple(array<double>(light.by_length.size(), light.by_length.data()), table,
                          light.unfinished);
}

void bind_separator(py::module_& m)
{
    using gr::eppm::colour_separator;
    m.attr("MAX_COLOURS") = separator::most_colours;
    py::class_<colour_separator, gr::sync_block, gr::block, gr::basic_block,
               colour_separator::sptr>(m, "colour_separator")
        .def(py::init(&colour_separator::make))
        .def("crosstalk", &colour_separator::crosstalk, py::call_guard<py::gil_scoped_release>(),
             "As learnt so far: [i][j] is photodiode i's response to colour j, over photodiode "
             "j's.");
}

} // namespace

void bind_rooms(py::module_& parent)
{
    py::module_ m = parent.def_submodule("rooms");
    bind_separator(m);
    m.attr("MAX_LAMPS") = room_limits::lamps;
    m.attr("MAX_BOXES") = room_limits::boxes;
    m.attr("MAX_BOUNCES") = room_limits::bounces;
    m.attr("RAYS_A_ROUND") = 2 * replicas * rays_a_batch;

    py::class_<beam, std::shared_ptr<beam>>(m, "Beam")
        .def(py::init([](double reach, const array<double>& intensity) {
            return beam(reach, intensity.shape(0),
                        {intensity.data(), intensity.data() + intensity.size()});
        }))
        .def_readonly("flux", &beam::flux);
    py::class_<box>(m, "Box").def(py::init<point, point, float>());
    py::class_<terminal>(m, "Terminal")
        .def(py::init<point, std::array<point, 3>, std::shared_ptr<beam>>());
    py::class_<tracer>(m, "Tracer")
        .def(py::init([](point size, std::array<float, 6> reflectivity, std::vector<box> boxes,
                         std::vector<terminal> lamps) {
            return tracer({size, reflectivity, std::move(boxes)}, std::move(lamps));
        }))
        .def_property_readonly("bin", &tracer::bin)
        .def("lamps_in_sight", &tracer::lamps_in_sight)
        .def("trace", &trace);
}
