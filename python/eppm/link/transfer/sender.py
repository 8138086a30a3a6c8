# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's pieces, through `packet_tx`, into a front end."""

import math
from collections.abc import Iterator
from typing import Any

from ..frontends import Sink
from ..frontends.playback import POLL_SECONDS, Playback
from ..modem.arrays import modulate_packets
from ..modem.settings import transmitter_settings
from ..packets import packet_tx
from .pieces import FILLER, Cutter

_BURST_PADDING = 2048  # packet_tx's own default
_WAKING_SECONDS = 0.2  # about one filler of air format 1 on a sound card


def _lead(sink: Sink, ratio: float, options: dict[str, Any]) -> int:
    """Return how many fillers go first, at `ratio` samples a slot. Format 2's are short."""
    rest = dict(options)
    scheme = rest.pop("scheme", None)
    if not sink.live or transmitter_settings(scheme, ratio, **rest).air_format == 1:
        return 1
    filler = modulate_packets([FILLER], scheme, ratio, padding=0, **rest)
    return math.ceil(_WAKING_SECONDS * sink.sample_rate / len(filler))


class Sender(Playback):
    """One run of the transmitter.

    Args:
        pieces: the file.
        sink: where its samples go.
        slot_rate: slots a second.
        repeat: how many times to send the file. None never ends.
        burst: go dark between packets.
        options: further arguments of `packet_tx`.
    """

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
        # A file takes samples as fast as they come, so it would fill with idle light whenever
        # the queue ran dry. It gets bursts with no gap, which is the same steady light.
        tx = packet_tx(
            samples_per_slot=(ratio := sink.sample_rate / slot_rate),
            continuous=sink.live and not burst,
            padding=max(sink.held_back, _BURST_PADDING) if sink.live or burst else 0,
            **options,
        )
        tx.set_log_level("error")  # it would warn of payloads left over, which `run` accounts for
        super().__init__(tx, sink)
        self._pieces, self._repeat, self._lead = pieces, repeat, _lead(sink, ratio, options)
        self.total = None if repeat is None else repeat * pieces.transfer.count

    def packets(self) -> int:
        """Return how many pieces have gone out."""
        sent: int = max(0, self._block.packets_sent() - self._lead)
        return sent if self.total is None else min(sent, self.total)

    def _payloads(self) -> Iterator[bytes]:
        yield from self._pieces.payloads(self._repeat, self._lead)
        if self._sink.queued:  # push the file through the driver's queue
            while not self._is_complete():
                yield FILLER
            end = self._block.nitems_written(0) + self._sink.queued
            while self._block.nitems_written(0) < end:
                yield FILLER

    def _feed(self) -> Iterator[bool]:
        for payload in self._payloads():
            while not self._block.send(payload, POLL_SECONDS):
                yield True
            yield False
        self._block.finish()

    def _is_complete(self) -> bool:
        return self.packets() == self.total

    def _may_end(self) -> bool:
        # ZeroMQ's next receiver may connect later; a closed pipe has none.
        waits_on = self.total is None and not self._sink.fault()
        return not waits_on and self.packets() >= self._pieces.transfer.count
