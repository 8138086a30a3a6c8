// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels' limits, so that Python and GRC never repeat a figure.
#include "kernels/channel/channel.h"
#include <gnuradio/eppm/limits.h>
#include <pybind11/pybind11.h>

void bind_limits(pybind11::module_& m)
{
    namespace limits = gr::eppm::limits;
    m.attr("MAX_Q") = limits::code_length;
    m.attr("MAX_OVERLAP") = limits::overlap;
    m.attr("MAX_TAPS") = limits::taps;
    m.attr("MAX_GROUP") = limits::group;
    m.attr("MAX_CODEWORDS") = limits::codewords;
    m.attr("MAX_LEDS") = limits::leds;
    m.attr("MAX_SURVIVORS") = limits::survivors;
    m.attr("MAX_ML_SIZE") = limits::ml_size;
    m.attr("MAX_ML_TABLE") = limits::ml_table;
    m.attr("MAX_ERROR_WINDOW") = limits::error_window;
    m.attr("MAX_COUNT") = limits::count;
    m.attr("MAX_COMPRESSION") = gr::eppm::kernels::most_compression;

    m.attr("MAX_PAYLOAD") = limits::payload;
    m.attr("MAX_PACKET_OVERLAP") = limits::packet_overlap;
    m.attr("MAX_PACKET_CODEWORDS") = limits::packet_codewords;
    m.attr("MIN_SAMPLES_PER_SLOT") = limits::least_samples_per_slot;
    m.attr("MAX_SAMPLES_PER_SLOT") = limits::most_samples_per_slot;
    m.attr("MIN_DIMMING") = limits::least_dimming;
    m.attr("MAX_DIMMING") = limits::most_dimming;
}
