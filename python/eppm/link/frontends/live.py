# SPDX-License-Identifier: GPL-3.0-or-later
"""What all live sources need: room to ride out a pause, and a look at what they give."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import gr

from ..captures.formats import Samples
from ..captures.survey import Survey
from .ends import Source

_BUFFER_SECONDS = 0.5  # the scheduler's own 8,191 samples last 4 ms at 2 MS/s
_BUFFER_SAMPLES = (1 << 15, 1 << 22)
_SURVEYS_A_BUFFER = 8  # so that Python is called some 16 times a second


class _Surveyor(gr.sync_block):
    def __init__(self, inputs: int, full_scale: float | None) -> None:
        gr.sync_block.__init__(self, "surveyor", [np.float32] * inputs, None)
        self.survey = Survey(inputs, full_scale)

    def work(self, inputs: list[Samples], _outputs: list[Samples]) -> int:
        self.survey.add(np.stack(inputs).T)
        return len(inputs[0])


def live(
    source: Source, *, buffered: Sequence[tuple[Any, int]] = (), full_scale: float | None = 1.0
) -> Source:
    """Return `source` with a diagnosis of its samples, which clip at `full_scale` if that is known.

    The ports get larger buffers, and so does each (block, output) in `buffered` that leads there.
    """
    size = int(np.clip(source.sample_rate * _BUFFER_SECONDS, *_BUFFER_SAMPLES))
    for block, output in [*buffered, *source.ports.values()]:
        for each in range(output + 1):  # GNU Radio extends its list one output at a time
            block.set_min_output_buffer(each, size)
    surveyor = _Surveyor(len(source.ports), full_scale)
    surveyor.set_output_multiple(size // _SURVEYS_A_BUFFER)
    taps = [(port, (surveyor, number)) for number, port in enumerate(source.ports.values())]

    def diagnose() -> list[str]:
        if not surveyor.survey.length:
            return ["no samples came, or hardly any"]
        return [f"the input: {finding}" for finding in surveyor.survey.findings()]

    return replace(source, chains=[*source.chains, *taps], diagnose=diagnose)
