// SPDX-License-Identifier: GPL-3.0-or-later
// What the file sender needs and Python cannot reach: the blocks behind a message port.
#include <gnuradio/eppm/packet_tx.h>

// This header compiles only after a block's.
#include <gnuradio/block_registry.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace
{

size_t backlog(const gr::basic_block_sptr& block, const std::string& port)
{
    size_t longest = 0;
    auto readers = block->message_subscribers(pmt::intern(port));
    for (; pmt::is_pair(readers); readers = pmt::cdr(readers)) {
        const auto reader = global_block_registry.block_lookup(pmt::caar(readers));
        const auto transmitter = std::dynamic_pointer_cast<gr::eppm::packet_tx>(reader);
        const size_t taken = transmitter ? transmitter->queued() : 0;
        longest = std::max(longest, reader->nmsgs(pmt::cdar(readers)) + taken);
    }
    return longest;
}

} // namespace

void bind_transfer(py::module_& module)
{
    module.def("backlog", &backlog, py::arg("block"), py::arg("port"),
               "The most messages that wait at any reader of `block`'s output `port`, counting the "
               "payloads that a packet_tx has taken in and not yet sent.");
}
