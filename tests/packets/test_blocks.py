# SPDX-License-Identifier: GPL-3.0-or-later
"""The two blocks under the scheduler, and their arguments."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, eppm, gr, pdu
from helpers import run_to_end
from packets import reference, rig
from packets.rig import Reception, listen, payloads, post, receive, transmit, wait_until, with_noise


def loopback(**options):
    graph, tx = gr.top_block(), eppm.packet_tx(**options)
    return graph, tx, *listen(graph, tx)


@pytest.mark.parametrize("length", [0, 1, 4096, 8191])
def test_one_packet_alone_arrives_while_the_graph_runs(length):
    graph, tx, rx, store = loopback(padding=0)
    graph.start()
    post(tx, "pdus", rig.pdu(payloads(1, length)[0]))
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert Reception.of(rx, store).payloads == payloads(1, length)


@pytest.mark.parametrize("continuous", [False, True])
def test_a_finite_message_source_ends_the_graph(continuous):
    graph, tx, rx, store = loopback(continuous=continuous)
    data = payloads(1, 1000)[0]
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    cutter = blocks.stream_to_tagged_stream(1, 1, 100, "length")
    graph.connect(blocks.vector_source_b(list(data)), cutter, to_pdus)
    graph.msg_connect(to_pdus, "pdus", tx, "pdus")
    run_to_end(graph)
    assert b"".join(Reception.of(rx, store).payloads) == data


def test_an_idle_transmitter_ends_with_its_reader():
    graph, tx, sink = gr.top_block(), eppm.packet_tx(padding=0), blocks.vector_sink_f()
    graph.connect(tx, blocks.head(gr.sizeof_float, 8000), sink)
    tx.send(b"")
    run_to_end(graph, timeout=20)
    assert len(sink.data()) == 8000


def test_send_holds_back_a_fast_sender():
    graph, tx, rx, store = loopback(padding=0)
    sent = payloads(400, 5)
    assert [tx.send(payload, 0) for payload in sent[:17]] == [True] * 16 + [False]
    graph.start()
    for payload in sent[16:]:
        assert tx.send(payload, 60)
        assert tx.queued() <= 16
    tx.finish()
    graph.wait()
    assert Reception.of(rx, store).payloads == sent
    assert tx.packets_sent() == rx.packets() == 400


def test_the_largest_code_overlap_and_ratio_run_with_default_buffers():
    samples = transmit([b"big"], eppm.Code(1023, 511, 255), 16, overlap=256)
    assert receive(samples, 16).payloads == [b"big"]
    assert receive(transmit([b""], None, 1000), 1000).payloads == [b""]


def test_a_capture_that_is_exactly_one_frame():
    assert receive(np.repeat(reference.frame(b"tight"), 4)).payloads == [b"tight"]


@pytest.mark.parametrize(
    ("kept", "counts"), [(0, (0, 0, 0)), (1, (0, 0, 0)), (3000, (1, 1, 0)), (12_000, (1, 0, 1))]
)
def test_cut_off_input_ends_the_graph(kept, counts):
    result = receive(transmit(payloads(1, 100))[:kept])
    assert (result.payloads, result.counts) == ([], counts)


@pytest.mark.parametrize("chunk", [1, 97, 4096])
def test_the_result_does_not_depend_on_how_the_stream_is_cut(chunk):
    samples = with_noise(transmit(payloads(8, 30), None, 2.7), -4, 2.7)
    whole, cut = receive(samples, 2.7), receive(samples, 2.7, chunk=chunk)
    assert 0 < len(whole.payloads) < 8
    assert (cut.payloads, cut.counts) == (whole.payloads, whole.counts)
    assert cut.each("snr_db") == pytest.approx(whole.each("snr_db"), abs=0.01)


def test_bad_messages_are_counted_and_cost_nothing():
    graph, tx, rx, store = loopback()
    floats = pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0]))
    for message in (pmt.intern("text"), floats, rig.pdu(bytes(8192)), rig.pdu(b"good")):
        post(tx, "pdus", message)
    for message in (pmt.intern("text"), pmt.from_double(np.nan), pmt.from_long(50)):
        post(tx, "dimming", message)
    tx.finish()
    run_to_end(graph)
    assert Reception.of(rx, store).payloads == [b"good"]
    assert tx.bad_messages() == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"samples_per_slot": 0.01}, "samples_per_slot"),
        ({"samples_per_slot": np.nan}, "samples_per_slot"),
        ({"scheme": eppm.OOK()}, "Code or a Multilevel"),
        ({"permutation": [0, 0, 1]}, "permutation"),
        ({"scheme": eppm.Code(7, 3, 1), "permutation": [1, 0]}, "permutation"),
        ({"scheme": eppm.Multilevel(eppm.Code(7, 3, 1), 7, "II+idle")}, "n below Q"),
    ],
)
@pytest.mark.parametrize("block", [eppm.packet_tx, eppm.packet_rx])
def test_bad_arguments_of_both(block, options, cause):
    with pytest.raises(ValueError, match=cause):
        block(**options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dimming": 0.04}, "dimming"),
        ({"samples_per_slot": 1.9}, "below 2 it needs air format 2"),
        ({"dimming": 50}, "dimming"),
        ({"bias": 0.5}, "amplitude"),
        ({"amplitude": np.nan}, "amplitude"),
        ({"overlap": 0}, "overlap"),
        ({"padding": -1}, "padding"),
        ({"scheme": eppm.Multilevel(eppm.Code(11, 5, 2), 10, "II"), "overlap": 2}, "overlap"),
    ],
)
def test_bad_arguments_of_the_transmitter(options, cause):
    with pytest.raises(ValueError, match=cause):
        eppm.packet_tx(**options)


def test_an_oversize_payload_is_refused_at_once():
    with pytest.raises(ValueError, match="8191"):
        eppm.packet_tx().send(bytes(8192))


def test_a_code_in_place_of_the_receivers_ratio_is_explained():
    with pytest.raises(ValueError, match="samples_per_slot first"):
        eppm.packet_rx(eppm.Code(7, 3, 1))
