# SPDX-License-Identifier: GPL-3.0-or-later
"""Arrays into a sink and out of a source, for signals short enough to hold in memory."""

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike, NDArray

from .ends import Sink, Source


def play(samples: ArrayLike, sink: Sink) -> None:
    """Put out `samples`, at the sink's rate and from -1 to 1, and return when all have gone."""
    padded = np.concatenate([np.asarray(samples), np.zeros(sink.held_back)])
    graph = gr.top_block("play")
    graph.connect(blocks.vector_source_f(padded.astype(np.float32)), *sink.blocks)
    graph.run()


def record(source: Source, seconds: float) -> NDArray[np.float32]:
    """Return `seconds` of samples, or fewer if the source ends, with a column for each channel."""
    graph = gr.top_block("record")
    if len(source.blocks) > 1:
        graph.connect(*source.blocks)
    sinks = [blocks.vector_sink_f() for _ in range(max(source.outputs, *source.channels))]
    count = int(min(seconds * source.sample_rate, 2**62))
    for port, sink in enumerate(sinks):
        graph.connect((source.blocks[-1], port), blocks.head(gr.sizeof_float, count), sink)
    graph.run()
    return np.array([sinks[channel - 1].data() for channel in source.channels], np.float32).T
