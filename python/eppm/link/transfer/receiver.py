# SPDX-License-Identifier: GPL-3.0-or-later
"""A front end, through `packet_rx`, into an assembler."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pmt
from gnuradio import blocks, gr

from ..frontends import Source
from ..packets import packet_rx
from .assembly import Assembler
from .pieces import FILLER
from .running import running

_POLL_SECONDS = 0.02
_PORT = pmt.intern("pdus")


@dataclass
class Quality:
    """Link quality on one channel: means over its packets, and the receiver's counters."""

    channel: int
    packets: int = 0
    snr_db: float = 0.0
    clock_ppm: float = 0.0
    inverted: bool = False
    detections: int = 0
    bad_headers: int = 0
    bad_crcs: int = 0

    def add(self, packet: dict[str, Any]) -> None:
        """Take in the dict of one PDU."""
        self.packets += 1
        self.snr_db += (packet["snr_db"] - self.snr_db) / self.packets
        self.clock_ppm += (packet["clock_ppm"] - self.clock_ppm) / self.packets
        self.inverted = packet["inverted"]


class _Channel:
    """A packet receiver whose PDUs wait in a queue that the calling thread empties.

    A message handler would miss the last PDUs whenever its thread saw the graph end first.
    """

    def __init__(self, number: int, rx: Any) -> None:
        self.rx = rx
        self.quality = Quality(number)
        self.mailbox = gr.basic_block("mailbox", None, None)
        self.mailbox.message_port_register_in(_PORT)

    def drain(self, assembler: Assembler) -> int:
        count = self.mailbox.nmsgs(_PORT)
        for _ in range(count):
            pdu = self.mailbox.delete_head_nowait(_PORT)
            payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
            if payload != FILLER:
                self.quality.add(pmt.to_python(pmt.car(pdu)))
                assembler.add(payload)
        self.quality.detections = self.rx.detections()
        self.quality.bad_headers = self.rx.bad_headers()
        self.quality.bad_crcs = self.rx.bad_crcs()
        return int(count)


class Receiver:
    """One run of the receiver, on the source's chosen channels. `options` go to `packet_rx`."""

    def __init__(
        self, source: Source, assembler: Assembler, slot_rate: float, **options: Any
    ) -> None:
        self._assembler = assembler
        self._graph = gr.top_block("receive")
        self._channels = []
        if len(source.blocks) > 1:
            self._graph.connect(*source.blocks)
        for port in range(max(source.outputs, *source.channels)):
            if port + 1 in source.channels:
                channel = _Channel(port + 1, packet_rx(source.sample_rate / slot_rate, **options))
                self._graph.connect((source.blocks[-1], port), channel.rx)
                self._graph.msg_connect(channel.rx, "pdus", channel.mailbox, "pdus")
                self._channels.append(channel)
            else:
                self._graph.connect((source.blocks[-1], port), blocks.null_sink(gr.sizeof_float))

    def quality(self) -> Quality:
        """Return the quality of the channel that has given most packets."""
        qualities = (channel.quality for channel in self._channels)
        return max(qualities, key=lambda each: (each.packets, each.snr_db, each.bad_crcs))

    def run(
        self,
        interrupted: threading.Event,
        on_progress: Callable[[], None],
        timeout: float = math.inf,
    ) -> None:
        """Receive until a file is whole, the samples end, or `timeout` seconds bring no packet."""
        heard = time.monotonic()
        with running(self._graph) as ended:
            while not (ended.wait(_POLL_SECONDS) or interrupted.is_set()):
                if self._drain():
                    heard = time.monotonic()
                if self._assembler.whole or time.monotonic() - heard > timeout:
                    break
                on_progress()
        self._drain()

    def _drain(self) -> int:
        return sum(channel.drain(self._assembler) for channel in self._channels)
