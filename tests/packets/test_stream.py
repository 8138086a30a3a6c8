# SPDX-License-Identifier: GPL-3.0-or-later
"""What a receiver decodes depends on the samples alone, and nothing that is sent goes missing."""

import os
import signal
import threading
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, eppm, gr
from gnuradio.eppm.schemes.names import parse_scheme
from helpers import run_to_end
from hypothesis import given, settings
from hypothesis import strategies as st
from packets.rig import Reception, listen, payloads, pdu, post, receive, transmit, wait_until

SCHEMES = ["11,5,2", "ppm:2", "ppm:16", "35,17,8", "7,3,1:II:3", "7,3,1:II:20", "ppm:16:I:8"]


@st.composite
def links(draw):
    air_format = draw(st.sampled_from([1, 2]))
    return {
        "scheme": parse_scheme(draw(st.sampled_from(SCHEMES))),
        "samples_per_slot": draw(st.floats(2 if air_format == 1 else 1.4, 9) | st.integers(2, 5)),
        "air_format": air_format,
        "fec": draw(st.sampled_from([True, False] + ["2/3", "3/4", "5/6"] * (air_format - 1))),
        "dimming": draw(st.none() | st.floats(0.15, 0.85)),
    }


@settings(max_examples=60)
@given(links(), st.lists(st.integers(0, 200), min_size=1, max_size=3), st.integers(30, 9000))
def test_any_scheme_size_and_ratio_arrives_however_the_stream_is_cut(link, sizes, chunk):
    if link["air_format"] == 1 and link["scheme"].size > 10_000:
        link["samples_per_slot"] = round(link["samples_per_slot"])  # its slots alias otherwise
    sent = [payloads(1, size, seed)[0] for seed, size in enumerate(sizes)]
    samples = eppm.modulate_packets(sent, padding=0, **link)
    np.testing.assert_array_equal(samples, transmit(sent, **link))
    whole = eppm.demodulate_packets(samples, link["samples_per_slot"])
    cut = receive(samples, link["samples_per_slot"], chunk=chunk)
    assert [packet.payload for packet in whole] == cut.payloads == sent
    assert [packet.sample_offset for packet in whole] == list(cut.each("sample_offset"))


def test_clean_packets_of_format_2_arrive_at_every_size():
    sent = [payloads(1, size, size)[0] for size in range(150, 260)]
    heard = [eppm.demodulate_packets(eppm.modulate_packets([data], air_format=2)) for data in sent]
    assert [packet.payload for packets in heard for packet in packets] == sent


@pytest.mark.parametrize("air_format", [1, 2])
@pytest.mark.parametrize("chunk", [61, 4096, 10**8])
def test_a_short_strong_frame_does_not_cost_the_long_one_beneath(air_format, chunk):
    (long,) = payloads(1, 3000)
    samples = transmit([long], air_format=air_format)
    short = transmit([b"on top"], air_format=air_format, fec=False)
    samples[300_000:][: len(short)] += 4 * short
    assert receive(samples, chunk=chunk).payloads == [b"on top", long]


@pytest.mark.parametrize("chunk", [97, 10**8])
@pytest.mark.parametrize("kept", [0.2, 0.61, 0.97])
def test_the_packet_after_a_dense_one_that_is_cut_off_arrives(kept, chunk):
    sent, options = payloads(3, 4000), {"scheme": parse_scheme("7,3,1:II:30"), "fec": "5/6"}
    first, second, third = (transmit([data], samples_per_slot=2, **options) for data in sent)
    samples = np.concatenate([first, second[: round(kept * len(second))], third[32:]])
    result = receive(samples, 2, chunk=chunk)
    assert (result.payloads, result.counts) == (sent[::2], (3, 0, 1))


def throttled(rate):
    graph, tx = gr.top_block(), eppm.packet_tx(padding=0)
    pace = blocks.throttle(gr.sizeof_float, rate)
    graph.connect(tx, pace)
    return graph, tx, *listen(graph, pace)


def test_send_waits_for_as_long_as_the_graph_runs():
    graph, tx, rx, store = throttled(200_000)
    sent = [*payloads(1, 1200), *payloads(19, 5)]  # the first alone takes 1.4 s
    graph.start()
    assert all(map(tx.send, sent))
    tx.finish()
    graph.wait()
    assert Reception.of(rx, store).payloads == sent


def test_send_queues_before_the_start_and_refuses_after_the_end(capfd):
    graph, tx, rx, store = throttled(1e9)
    sent = payloads(40, 3)
    assert all(map(tx.send, sent))
    tx.finish()
    run_to_end(graph)
    assert Reception.of(rx, store).payloads == sent
    assert (tx.send(b"late"), tx.queued()) == (False, 0)


def test_ctrl_c_and_a_stop_end_a_waiting_send():
    graph, tx, _, _ = throttled(1000)
    graph.start()
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        while tx.send(bytes(1000)):
            pass
    threading.Timer(0.1, graph.stop).start()
    assert not tx.send(b"never")
    graph.wait()


def test_a_payload_of_wide_items_is_refused():
    with pytest.raises(ValueError, match="items of 8 bytes"):
        eppm.packet_tx().send(np.array([1, 2, 3]))
    assert receive(eppm.modulate_packets([np.array([1, 2, 3], np.uint8)])).payloads == [b"\1\2\3"]


@pytest.mark.parametrize("air_format", [1, 2])
def test_a_restart_gives_the_same_samples_and_packets(air_format):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    tx = eppm.packet_tx(None, 2.37, dimming=0.31, continuous=False, air_format=air_format)
    graph.connect(tx, sink)
    rx, store = listen(graph, tx, 2.37)
    runs = []
    for _ in range(2):
        post(tx, "pdus", pdu(b"once more"))
        tx.finish()
        run_to_end(graph)
        runs.append(sink.data())
        sink.reset()
    result = Reception.of(rx, store)
    assert runs[0] == runs[1]
    assert (result.payloads, len(set(result.each("sample_offset")))) == ([b"once more"] * 2, 1)


def test_a_frame_that_a_stop_cuts_off_is_sent_again():
    graph, tx, rx, store = throttled(400_000)
    (data,) = payloads(1, 2000)
    tx.send(data)
    graph.start()
    wait_until(rx.detections)
    graph.stop()
    graph.wait()
    assert rx.bad_crcs() == 1
    tx.finish()
    run_to_end(graph)
    assert Reception.of(rx, store).payloads == [data]


class SlowReader(gr.basic_block):
    def __init__(self, rx):
        super().__init__("slow", None, None)
        self.rx, self.count, self.lead = rx, 0, 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.take)

    def take(self, _):
        time.sleep(2.5 * (self.count == 0))
        self.count += 1
        self.lead = max(self.lead, self.rx.packets() - self.count)


def test_the_receiver_waits_for_a_slow_reader():
    samples = eppm.modulate_packets([b"a"] * 1500, None, 2, air_format=2, padding=0)
    graph, rx = gr.top_block(), eppm.packet_rx(2)
    reader = SlowReader(rx)
    graph.connect(blocks.vector_source_f(samples.tolist()), rx)
    graph.msg_connect(rx, "pdus", reader, "pdus")
    run_to_end(graph)
    assert reader.count == 1500
    assert reader.lead < 300


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: eppm.modulate_packets(b"data"), r"give \[payload\]"),
        (lambda: eppm.modulate_packets([b""], idle=5), "continuous"),
        (lambda: eppm.demodulate_packets(np.zeros((9, 2))), "one channel"),
        (lambda: eppm.demodulate_packets(np.zeros(9, complex)), "real numbers"),
    ],
)
def test_bad_arrays(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
