# SPDX-License-Identifier: GPL-3.0-or-later
"""What a front end is asked for, and what it hands to a flowgraph."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Settings:
    """The user's choices. `usual_rate` stands in where neither user nor file gives a rate."""

    usual_rate: float
    sample_rate: float | None = None
    channel: int | None = None
    gain: float | None = None
    antenna: str | None = None
    subdev: str | None = None

    @property
    def rate(self) -> float:
        """The sample rate to ask for."""
        return self.sample_rate or self.usual_rate


@dataclass(frozen=True)
class Source:
    """A chain of blocks whose last has a float output for each channel, counted from 1.

    At least `outputs` of them must be connected. `fault` tells what cut the samples short.
    """

    blocks: Sequence[Any]
    sample_rate: float
    channels: Sequence[int] = (1,)
    fault: Callable[[], str | None] = lambda: None
    outputs: int = 1


@dataclass(frozen=True)
class Sink:
    """A chain of blocks whose first takes floats.

    A `live` sink sets the pace, and may never play its last `held_back` samples. If it takes
    nothing for `patience` seconds, it is stuck or its reader has gone. One that `plays_on`
    empties its buffer after the graph has ended, so long as it is kept open.
    """

    blocks: Sequence[Any]
    sample_rate: float
    live: bool = False
    held_back: int = 0
    patience: float = math.inf
    plays_on: bool = False


def whole_rate(rate: float, what: str) -> int:
    """Return a rate for a front end that takes only whole numbers."""
    if rate != round(rate) or not 0 < rate < 2**31:
        raise ValueError(f"{what} needs a whole sample rate below 2.1 GS/s, not {rate:.10g}")
    return round(rate)
