# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence

from gnuradio import gr

from ..checks import Floats, Numbers

MAX_COLOURS: int
MAX_LAMPS: int
MAX_BOXES: int
MAX_BOUNCES: int
RAYS_A_ROUND: int  # one batch of one lamp, in both directions and every replica

class colour_separator(gr.sync_block):
    def __init__(self, colours: int, samples_per_slot: float, /) -> None: ...
    def crosstalk(self) -> list[list[float]]: ...

class Beam:
    def __init__(self, reach: float, intensity: Floats, /) -> None: ...
    @property
    def flux(self) -> float: ...

class Box:
    def __init__(self, low: Numbers, high: Numbers, reflectivity: float, /) -> None: ...

class Terminal:
    def __init__(self, position: Numbers, axes: Floats, beam: Beam, /) -> None: ...

class Tracer:
    def __init__(
        self,
        size: Numbers,
        reflectivity: Numbers,
        boxes: Sequence[Box],
        lamps: Sequence[Terminal],
        /,
    ) -> None: ...
    @property
    def bin(self) -> float: ...
    def lamps_in_sight(self, point: Numbers, /) -> list[bool]: ...
    # The light by length; for each replica, its two moments and then its bounces; the unfinished.
    def trace(
        self,
        receiver: Terminal,
        weights: Numbers,
        seed: int,
        first: int,
        count: int,
        bounces: int,
        threads: int,
        /,
    ) -> tuple[Floats, Floats, float]: ...
