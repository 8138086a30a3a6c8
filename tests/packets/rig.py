# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link's blocks on arrays, and the channels between them."""

import subprocess
import time
from dataclasses import dataclass

import numpy as np
import pmt
from gnuradio import blocks, eppm, gr
from helpers import run_to_end


def payloads(count, length, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(length) for _ in range(count)]


def pdu(payload):
    return pmt.cons(pmt.make_dict(), pmt.init_u8vector(len(payload), list(payload)))


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def record(tx):
    """Ends the transmitter after what it has been given, and returns the sink that it filled."""
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(tx, sink)
    tx.finish()
    run_to_end(graph)
    return sink


def transmit(sent, *args, **settings):
    tx = eppm.packet_tx(*args, **{"padding": 0, **settings})
    for payload in sent:
        post(tx, "pdus", pdu(payload))
    return np.array(record(tx).data(), np.float32)


@dataclass
class Reception:
    payloads: list
    quality: list
    counts: tuple  # detections, bad headers, bad CRCs

    @classmethod
    def of(cls, rx, store):
        pdus = [store.get_message(i) for i in range(store.num_messages())]
        return cls(
            [bytes(pmt.u8vector_elements(pmt.cdr(p))) for p in pdus],
            [pmt.to_python(pmt.car(p)) for p in pdus],
            (rx.detections(), rx.bad_headers(), rx.bad_crcs()),
        )

    def each(self, key):
        return np.array([quality[key] for quality in self.quality])


def listen(graph, source, *args, **settings):
    rx, store = eppm.packet_rx(*args, **settings), blocks.message_debug()
    graph.connect(source, rx)
    graph.msg_connect(rx, "pdus", store, "store")
    return rx, store


def receive(samples, *args, chunk=10**8, **settings):
    graph = gr.top_block()
    source = blocks.vector_source_f(np.asarray(samples, np.float32).tolist())
    rx, store = listen(graph, source, *args, **settings)
    run_to_end(graph, chunk)
    return Reception.of(rx, store)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the flowgraph is stuck"
        time.sleep(0.002)


def with_noise(samples, snr_db, samples_per_slot=4, seed=0):
    """Adds white noise; the SNR is the light's variance over the noise's in a slot's mean."""
    deviation = samples.std() * np.sqrt(samples_per_slot) * 10 ** (-snr_db / 20)
    noise = np.random.default_rng(seed).standard_normal(len(samples), np.float32)
    return samples + noise * np.float32(deviation)


def sox(samples, *effects, rate=48_000, bits=32):
    """Passes 48 kHz samples through SoX, and through integers of this width at `rate`."""
    command = f"sox -R -V1 -t f32 -r 48000 -c 1 - -t raw -e signed -L -b {bits} -r {rate} -"
    raw = subprocess.run(
        [*command.split(), *map(str, effects)],
        input=np.asarray(samples, np.float32).tobytes(),
        capture_output=True,
        check=True,
    ).stdout
    columns = np.frombuffer(raw, np.uint8).reshape(-1, bits // 8)
    widened = np.pad(columns, ((0, 0), (4 - bits // 8, 0)))
    return (widened.view("<i4").ravel() / 2**31).astype(np.float32)
