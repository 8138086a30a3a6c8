# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's pieces, through `packet_tx`, into a front end."""

import itertools
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import gr

from ..frontends import Sink
from ..packets import packet_tx
from .pieces import FILLER, Cutter
from .running import running

_POLL_SECONDS = 0.05
_START_DELAY_SECONDS = 0.3
_BURST_PADDING = 2048


class Sender:
    """One run of the transmitter. `options` go to `packet_tx`; `repeat=None` never ends."""

    def __init__(
        self,
        pieces: Cutter,
        sink: Sink,
        slot_rate: float,
        *,
        repeat: int | None = 1,
        burst: bool = False,
        **options: Any,
    ) -> None:
        self._pieces, self._sink = pieces, sink
        self._passes = itertools.count() if repeat is None else range(repeat)
        self.total = None if repeat is None else repeat * pieces.transfer.count
        # A file takes samples as fast as they come, so it would fill with idle light whenever
        # the queue ran dry. It gets bursts with no gap, which is the same steady light.
        self._tx = packet_tx(
            samples_per_slot=sink.sample_rate / slot_rate,
            continuous=sink.live and not burst,
            padding=max(sink.held_back, _BURST_PADDING) if sink.live or burst else 0,
            **options,
        )
        self._graph = gr.top_block("send")
        self._graph.connect(self._tx, *sink.blocks)
        self._last_samples = self._idle_polls = 0

    def packets(self) -> int:
        """Return how many pieces have gone out."""
        sent: int = max(0, self._tx.packets_sent() - 1)
        return sent if self.total is None else min(sent, self.total)

    def samples(self) -> int:
        """Return how many samples the front end has taken."""
        return int(self._sink.blocks[-1].nitems_read(0))

    def run(self, interrupted: threading.Event, on_progress: Callable[[], None]) -> None:
        """Send until the end, an interruption, or the departure of a receiver that has it all."""
        with running(self._graph) as ended:
            started = time.monotonic()
            for _ in self._feed(ended):
                stalled = self._is_stalled()
                if interrupted.is_set() or (stalled and self._sink.live and self._may_end()):
                    return
                if ended.is_set() or (stalled and not self._sink.live):
                    break
                on_progress()
        if self.packets() != self.total or self._waiting() > self._sink.held_back:
            cause = "the device stopped" if self._sink.live else "is the disk full?"
            raise RuntimeError(f"could not put out every sample: {cause}")
        if self._sink.plays_on:
            duration = self.samples() / self._sink.sample_rate + _START_DELAY_SECONDS
            interrupted.wait(started + duration - time.monotonic())

    def _feed(self, ended: threading.Event) -> Iterator[None]:
        """Queue the payloads, yielding after each of them and after each poll's wait."""
        pieces = (piece.pack() for _ in self._passes for piece in self._pieces)
        # Fillers take the harm of a sound card that wakes late or a player that cuts the end.
        for payload in itertools.chain([FILLER], pieces, [FILLER]):
            while not self._tx.send(payload, _POLL_SECONDS):
                self._idle_polls += 1
                yield
            yield
        self._tx.finish()
        while not ended.wait(_POLL_SECONDS):
            self._idle_polls += 1
            yield

    def _waiting(self) -> int:
        return int(self._tx.nitems_written(0)) - self.samples()

    def _is_stalled(self) -> bool:
        """Counts polls and not the clock, which runs on while the process is suspended."""
        if self.samples() != self._last_samples or self._waiting() <= 0:
            self._last_samples, self._idle_polls = self.samples(), 0
        return self._idle_polls * _POLL_SECONDS > self._sink.patience

    def _may_end(self) -> bool:
        return self.total is not None and self.packets() >= self._pieces.transfer.count
