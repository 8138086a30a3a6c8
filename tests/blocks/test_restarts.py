# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block starts afresh on a restart."""

import time

import numpy as np
import pytest
from gnuradio import blocks, eppm, gr
from helpers import run_chain, run_to_end

CODE = eppm.Code(35, 17, 8)
TAPS = [0.3, 1, 0.5, 0.25]
DATA = np.random.default_rng(1).integers(256, size=3001, dtype=np.uint8)


def chain(receiver, group):
    order = np.random.default_rng(0).permutation(35)
    decoders = {
        "correlator": lambda: [
            eppm.deoverlapper(35, 2),
            eppm.deinterleaver(order),
            eppm.correlation_decoder(CODE),
        ],
        "ml": lambda: [eppm.ml_decoder(CODE, TAPS, 1, 2, order, [1, 1], 1)],
        "survivors": lambda: [eppm.ml_decoder(CODE, TAPS, 1, 2, order, [1, 1], 1, survivors=3)],
    }
    return [
        eppm.bytes_to_symbols(CODE, group),
        eppm.encoder(CODE),
        eppm.interleaver(order),
        eppm.overlapper(35, 2),
        eppm.poisson_channel(TAPS, 1, 2, cursor=1),  # so faint that the noise shows in the bytes
        *decoders[receiver](),
        eppm.symbols_to_bytes(CODE, group),
    ]


def wait_for(sink, count):
    deadline = time.monotonic() + 60
    while len(sink.data()) < count:
        assert time.monotonic() < deadline
        time.sleep(0.001)


@pytest.mark.parametrize("group", [1, 7])
@pytest.mark.parametrize("receiver", ["correlator", "ml", "survivors"])
def test_each_run_gives_the_same_bytes(receiver, group):
    expected = run_chain(DATA, *chain(receiver, group), out="uint8").tolist()
    assert expected[: DATA.size] != DATA.tolist()
    graph, sink, parts = gr.top_block(), blocks.vector_sink_b(), chain(receiver, group)
    source = blocks.vector_source_b(DATA.tolist(), True)
    graph.connect(source, *parts, sink)
    for _ in range(3):
        source.set_repeat(True)
        graph.start(97)
        wait_for(sink, 50)
        graph.stop()
        graph.wait()

        source.set_repeat(False)
        source.rewind()
        sink.reset()
        run_to_end(graph)
        assert list(sink.data()) == expected
        source.rewind()
        sink.reset()
