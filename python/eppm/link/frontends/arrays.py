# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays into a sink and out of a source."""

import math
import threading
from collections.abc import Generator
from contextlib import closing

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike

from ..captures.formats import Samples
from .ends import Sink, Source
from .playback import POLL_SECONDS, Playback
from .running import running

_STRETCH_SAMPLES = 1 << 22


class _ArrayPlayback(Playback):
    def __init__(self, samples: ArrayLike, sink: Sink) -> None:
        dark = np.zeros(sink.held_back + sink.queued)
        self._length = np.size(samples)
        super().__init__(blocks.vector_source_f(np.append(samples, dark).tolist()), sink)

    def _is_complete(self) -> bool:
        return self.samples() >= self._length


class _Collector(gr.sync_block):
    """Fills `rows` with its inputs, and then waits until they have been taken."""

    def __init__(self, inputs: int, length: int) -> None:
        gr.sync_block.__init__(self, "collector", [np.float32] * inputs, None)
        self.rows, self.filled = np.empty((inputs, length), np.float32), 0
        self.full, self.taken = threading.Event(), threading.Event()
        self.wanted = True

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        count = min(len(inputs[0]), self.rows.shape[1] - self.filled)
        for row, samples in zip(self.rows, inputs, strict=True):
            row[self.filled : self.filled + count] = samples[:count]
        self.filled += count
        if self.filled == self.rows.shape[1]:
            self.full.set()
            self.taken.wait()
            self.taken.clear()
            self.filled = 0
        return count if self.wanted else -1


def play(samples: ArrayLike, sink: Sink) -> None:
    """Put out `samples`, at the sink's rate and from -1 to 1, and return when all have gone."""
    _ArrayPlayback(samples, sink).run(threading.Event(), lambda: None)


def stretches(
    source: Source, length: int, timeout: float = math.inf
) -> Generator[Samples, None, None]:
    """Yield the source's samples, `length` at a time, with a column for each channel.

    Each array is overwritten by the next. The last is shorter, and comes when the source ends or
    has given nothing for `timeout` seconds. Close the generator to stop sooner.
    """
    graph = gr.top_block("record")
    collector = _Collector(len(source.ports), length)
    source.connect(graph)
    for number, port in enumerate(source.ports.values()):
        graph.connect(port, (collector, number))
    with source.watch(), running(graph) as ended:
        try:
            filled = idle_polls = 0
            while not ended.is_set() and idle_polls * POLL_SECONDS < timeout:
                if collector.full.wait(POLL_SECONDS):
                    yield collector.rows.T
                    collector.full.clear()
                    collector.taken.set()
                    idle_polls = 0
                idle_polls = idle_polls + 1 if filled == collector.filled else 0
                filled = collector.filled
            yield collector.rows.T[: collector.filled]
        finally:
            collector.wanted = False
            collector.taken.set()


def record(source: Source, seconds: float, timeout: float = math.inf) -> Samples:
    """Return `seconds` of samples, with a column for each channel.

    There are fewer if the source ends, or gives nothing for `timeout` seconds. Raises ValueError
    if a recording could not be read.
    """
    whole = math.isinf(seconds)
    length = _STRETCH_SAMPLES if whole else max(1, round(seconds * source.sample_rate))
    with closing(stretches(source, length, timeout)) as parts:
        samples = np.concatenate([each.copy() for each in parts]) if whole else next(parts)
    if fault := source.fault():
        raise ValueError(fault)
    return samples
