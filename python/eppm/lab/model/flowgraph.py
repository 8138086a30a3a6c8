# SPDX-License-Identifier: GPL-3.0-or-later
"""A link as a chain of blocks, and a file sent through it."""

import os
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ... import _native
from . import stages
from .bits import ones_in
from .scenario import Scenario

_BUFFER_ITEMS = 1 << 17  # with the default, switching threads takes longer than the kernels


@dataclass
class Chain:
    """The blocks from symbols to symbols."""

    transmitter: list[gr.basic_block]
    channel: gr.basic_block
    receiver: list[gr.basic_block]

    @property
    def blocks(self) -> list[gr.basic_block]:
        """All of them, in the signal's order."""
        return [*self.transmitter, self.channel, *self.receiver]


def make_chain(scenario: Scenario, seed: int) -> Chain:
    """The scenario's stages as blocks, with the noise that `seed` gives."""
    return Chain(
        [stage.block() for stage in stages.transmitter(scenario)],
        stages.channel(scenario, seed).block(),
        [stage.block() for stage in stages.receiver(scenario)],
    )


class Comparer(gr.sync_block):
    """Counts where its second input differs from its first, and may write the second to a file.

    It ends with the shorter input, which drops the padding of the last symbol.
    """

    def __init__(self, item: type[np.integer[Any]], out: IO[bytes] | None = None) -> None:
        super().__init__(name="comparer", in_sig=[item, item], out_sig=None)
        self.items = self.wrong_items = self.wrong_bits = 0
        self.error: OSError | None = None
        self._out = out

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        sent, received = input_items
        if self._out:
            try:
                self._out.write(received.tobytes())
            except OSError as error:
                self.error = error
                return -1
        differences = (sent ^ received)[sent != received]
        self.items += sent.size
        self.wrong_items += differences.size
        self.wrong_bits += int(ones_in(differences).sum())
        return int(sent.size)


class Recorder(gr.sync_block):
    """Keeps the start of a stream. A head block would end the other readers of that stream."""

    def __init__(self, slots: int) -> None:
        super().__init__(name="recorder", in_sig=[np.float32], out_sig=None)
        self.slots: NDArray[np.float32] = np.zeros(0, np.float32)
        self._wanted = slots

    def work(self, input_items: list[NDArray[Any]], output_items: list[NDArray[Any]]) -> int:
        if self.slots.size < self._wanted:
            self.slots = np.append(self.slots, input_items[0])[: self._wanted]
        return len(input_items[0])


class FileRun:
    """A headless flowgraph that sends one file through a link, in constant memory.

    Args:
        scenario: the link.
        chain: its blocks.
        source: the open file to send.
        out: an open file for what arrives, or None.
        recorded_symbols: how many symbols' slots `light` and `counts` keep, from the start.
    """

    def __init__(
        self,
        scenario: Scenario,
        chain: Chain,
        source: IO[bytes],
        out: IO[bytes] | None,
        recorded_symbols: int = 0,
    ) -> None:
        self.symbols, self.data = Comparer(np.int32), Comparer(np.uint8, out)
        self.light, self.counts = (Recorder(recorded_symbols * scenario.length) for _ in range(2))
        self._graph = graph = gr.top_block("simulate")
        reader = blocks.file_descriptor_source(1, os.dup(source.fileno()))
        splitter = _native.bytes_to_symbols(scenario.scheme, scenario.group)
        joiner = _native.symbols_to_bytes(scenario.scheme, scenario.group)
        for block in chain.blocks:
            block.set_min_output_buffer(_BUFFER_ITEMS)
        graph.connect(reader, splitter, *chain.blocks, joiner, (self.data, 1))
        graph.connect(reader, (self.data, 0))
        graph.connect(splitter, (self.symbols, 0))
        graph.connect(chain.receiver[-1], (self.symbols, 1))
        if recorded_symbols:
            graph.connect(chain.transmitter[-1], self.light)
            graph.connect(chain.channel, self.counts)

    def run(self) -> None:
        """Sends the whole file. `symbols` and `data` then hold the errors."""
        self._graph.handle_sigint = False
        self._graph.start()
        try:
            self._graph.wait()
        finally:
            self._graph.stop()
            self._graph.wait()
        if self.data.error:
            raise self.data.error
