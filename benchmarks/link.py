# SPDX-License-Identifier: GPL-3.0-or-later
"""packet_rx at 4 samples a slot, beside blocks.copy."""

from collections.abc import Iterator

import numpy as np
import pmt
from gnuradio import blocks, eppm, gr
from harness import Row, check, compare, copying, in_flowgraph
from numpy.typing import NDArray

SAMPLES = 30_000_000
NOISE = 0.25  # an SNR of 10 dB


def _light(payloads: list[bytes]) -> NDArray[np.float32]:
    graph, tx, sink = gr.top_block(), eppm.packet_tx(padding=0), blocks.vector_sink_f()
    graph.connect(tx, sink)
    graph.start()
    for payload in payloads:
        check(tx.send(payload, 60), "packet_tx takes a payload")
    tx.finish()
    graph.wait()
    return np.array(sink.data(), np.float32)


def _row(name: str, samples: NDArray[np.float32], payloads: list[bytes]) -> Row:
    graph, rx, store = gr.top_block(), eppm.packet_rx(), blocks.message_debug()
    graph.connect(blocks.vector_source_f(samples.tolist()), rx)
    graph.msg_connect(rx, "pdus", store, "store")
    graph.run()
    pdus = (store.get_message(i) for i in range(store.num_messages()))
    check([bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in pdus] == payloads, name)
    ours = in_flowgraph(eppm.packet_rx, samples, SAMPLES, SAMPLES)
    return compare(name, ours, "`blocks.copy`", copying(samples, SAMPLES), 0.15)


def packet_rows() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    yield _row("`packet_rx`, noise alone", rng.standard_normal(1_000_000, np.float32), [])
    for length, count in ((32, 64), (512, 8)):
        payloads = [rng.bytes(length) for _ in range(count)]
        samples = _light(payloads)
        samples += NOISE * rng.standard_normal(len(samples), np.float32)
        yield _row(f"`packet_rx`, {length}-byte packets with FEC", samples, payloads)
