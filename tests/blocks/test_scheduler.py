# SPDX-License-Identifier: GPL-3.0-or-later
"""What the scheduler may do to a block: cut the stream anywhere, end it early, call setters."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, eppm, gr
from gnuradio.eppm import Code
from helpers import random_symbols, run_chain, run_to_sink

CODE = Code(11, 5, 2)
TAPS = [0.3, 1, 0.5, 0.25]


def tag_moves(sink):
    return {pmt.to_long(tag.value): tag.offset for tag in sink.tags()}


@pytest.mark.parametrize("receiver", ["correlator", "ml"])
def test_the_largest_code_and_overlap_run_on_default_buffers(receiver):
    code = Code(1023, 511, 255)
    order, sent = np.random.default_rng(0).permutation(1023), random_symbols(code, 40)
    taps = np.append(1, np.full(4095, 1e-7))
    chain = [
        eppm.encoder(code),
        eppm.interleaver(order),
        eppm.overlapper(1023, 1024),
        eppm.poisson_channel(taps, 1e4, 1),
    ]
    if receiver == "ml":
        chain.append(eppm.ml_decoder(code, taps, 1e4, 1, order, np.ones(1024)))
    else:
        chain += [
            eppm.deoverlapper(1023, 1024),
            eppm.deinterleaver(order),
            eppm.correlation_decoder(code),
        ]
    assert np.array_equal(run_chain(sent, *chain, out="int32"), sent)


@pytest.mark.parametrize("slots", [0, 1, 10, 11, 12, 1000])
@pytest.mark.parametrize(
    ("make", "out", "produced"),
    [
        (lambda: eppm.interleaver(range(11)), "float32", lambda n: n // 11 * 11),
        (lambda: eppm.overlapper(11, 3), "float32", lambda n: n // 11 * 13),
        (lambda: eppm.deoverlapper(9, 3), "float32", lambda n: n // 11 * 9),
        (lambda: eppm.poisson_channel(TAPS, 1, 1, cursor=3), "float32", lambda n: n),
        (lambda: eppm.correlation_decoder(CODE), "int32", lambda n: n // 11),
        (lambda: eppm.ml_decoder(CODE, TAPS, 99, 1, cursor=1), "int32", lambda n: n // 11),
        (
            lambda: eppm.ml_decoder(CODE, TAPS, 99, 1, cursor=1, survivors=4),
            "int32",
            lambda n: n // 11,
        ),
    ],
)
def test_empty_and_cut_off_streams_end(make, out, produced, slots):
    assert run_chain(np.ones(slots, np.float32), make(), out=out).size == produced(slots)


@pytest.mark.parametrize("cut", [1, 13, 1000])
@pytest.mark.parametrize("survivors", [1, 4])
def test_the_output_does_not_depend_on_how_the_stream_is_cut(cut, survivors):
    light = eppm.encode(CODE, random_symbols(CODE, 400))

    def run(limit):
        counts = run_chain(
            light, eppm.poisson_channel(TAPS, 8, 4, 7, 1, receiver_noise=1), max_noutput_items=limit
        )
        decoder = eppm.ml_decoder(CODE, TAPS, 8, 4, cursor=1, survivors=survivors)
        return counts.tolist(), run_chain(
            counts, decoder, out="int32", max_noutput_items=limit
        ).tolist()

    assert run(cut) == run(10**6)


def test_a_tiny_output_limit_does_not_stall_a_long_symbol():
    sent = random_symbols(CODE, 50)
    chain = [
        eppm.encoder(CODE),
        eppm.overlapper(11, 3),
        eppm.deoverlapper(11, 3),
        eppm.interleaver(range(11)),
        eppm.correlation_decoder(CODE),
    ]
    assert np.array_equal(run_chain(sent, *chain, out="int32", max_noutput_items=1), sent)


def test_seeds_differ():
    light = np.ones(100, np.float32)
    assert (
        len(
            {
                run_chain(light, eppm.poisson_channel([1], 9, 0, seed)).tobytes()
                for seed in (0, 1, 2**32)
            }
        )
        == 3
    )


@pytest.mark.parametrize(
    ("make", "out", "lands"),
    [
        (lambda: eppm.correlation_decoder(CODE), "int32", lambda slot: slot // 11),
        (
            lambda: eppm.ml_decoder(CODE, TAPS, 9, 1, cursor=1, survivors=3),
            "int32",
            lambda slot: slot // 11,
        ),
        (lambda: eppm.overlapper(11, 3), "float32", lambda slot: slot // 11 * 13),
        (lambda: eppm.deoverlapper(9, 3), "float32", lambda slot: slot // 11 * 9),
        (lambda: eppm.interleaver(range(11)), "float32", lambda slot: slot),
        (lambda: eppm.poisson_channel(TAPS, 1, 1, cursor=3), "float32", lambda slot: slot),
    ],
)
def test_a_tag_on_any_slot_lands_on_its_symbol(make, out, lands):
    tagged = [*range(23), 20_000, 32_999]
    sink = run_to_sink(np.ones(33_000, np.float32), make(), out=out, tagged=tagged)
    assert tag_moves(sink) == {slot: lands(slot) for slot in tagged}


def test_a_tag_on_a_byte_comes_back_on_that_byte():
    tagged, data = [0, 1, 2, 3, 998], np.zeros(999, np.uint8)
    slots = run_to_sink(data, eppm.bytes_to_symbols(CODE), eppm.encoder(CODE), tagged=tagged)
    assert tag_moves(slots) == {byte: byte * 8 // 3 * 11 for byte in tagged}
    back = run_to_sink(
        data, eppm.bytes_to_symbols(CODE), eppm.symbols_to_bytes(CODE), out="uint8", tagged=tagged
    )
    assert tag_moves(back) == {byte: byte for byte in tagged}


@pytest.mark.parametrize("bad", [11, -1])
@pytest.mark.parametrize(
    ("make", "out", "delivered"),
    [(eppm.encoder, "float32", 220_000), (eppm.symbols_to_bytes, "uint8", 7500)],
)
def test_a_bad_symbol_is_logged_once_and_ends_the_graph(make, out, delivered, bad, capfd):
    symbols = np.int32([1] * 20_000 + [bad] * 50_000)
    assert run_chain(symbols, make(CODE), out=out).size == delivered
    logged = "".join(capfd.readouterr())
    assert logged.count("outside the range") == 1 and f"symbol {bad} at position 20000" in logged


@pytest.mark.parametrize(
    ("make", "probe", "level", "setter", "value", "before", "after"),
    [
        (lambda: eppm.poisson_channel([1], 2, 1, noise=False), "f", 1, "set_signal", 5, 3, 6),
        (lambda: eppm.poisson_channel([1], 2, 1, noise=False), "f", 1, "set_background", 5, 3, 7),
        (lambda: eppm.poisson_channel([1], 2**-40, 0), "f", 1, "set_noise", False, 0, 2**-40),
        (
            lambda: eppm.poisson_channel([1], 0, 0, receiver_noise=1),
            "f",
            1,
            "set_receiver_noise",
            0,
            None,
            0,
        ),
        (lambda: eppm.vlc_channel(background_power=0), "f", 1, "set_peak_power", 0, None, 0),
        (lambda: eppm.vlc_channel(peak_power=0), "f", 1, "set_background_power", 0, None, 0),
        (lambda: eppm.deoverlapper(1, 2), "f", 3, "set_background", 1, 3, 2),
        (lambda: eppm.correlation_decoder(eppm.OOK(), 10), "i", 9, "set_signal", 100, 1, 0),
        (lambda: eppm.correlation_decoder(eppm.OOK(), 10), "i", 9, "set_background", 9, 1, 0),
        (lambda: eppm.ml_decoder(eppm.OOK(), [1], 10, 1), "i", 9, "set_signal", 100, 1, 0),
        (
            lambda: eppm.ml_decoder(eppm.OOK(), [1, 0.1, 0.1], 10, 1),
            "i",
            9,
            "set_background",
            9,
            1,
            0,
        ),
    ],
)
def test_setters_take_effect_while_running(make, probe, level, setter, value, before, after):
    graph, block, probe = gr.top_block(), make(), getattr(blocks, f"probe_signal_{probe}")()
    graph.connect(blocks.vector_source_f([level] * 64, True), block, probe)

    def comes_to(wanted):
        deadline = time.monotonic() + 30
        while time.monotonic() < deadline:
            if probe.nitems_read(0) and (
                probe.level() != after if wanted is None else probe.level() == wanted
            ):
                return True
            time.sleep(0.002)
        return False

    graph.start()
    try:
        assert comes_to(before)
        getattr(block, setter)(value)
        assert comes_to(after)
    finally:
        graph.stop()
        graph.wait()
