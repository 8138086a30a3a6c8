# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Mapping, Sequence

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from . import Scheme

class Canceller:
    def __init__(self, samples_per_slot: float) -> None: ...
    def push(self, samples: ArrayLike) -> NDArray[np.float32]: ...
    def finish(self) -> NDArray[np.float32]: ...
    def lamps(self) -> list[tuple[float, float, list[tuple[float, float]]]]: ...

class carrier_demodulator(gr.block):
    def __init__(self, sample_rate: float, slot_rate: float, offset: float) -> None: ...
    def frequency_error(self) -> float | None: ...

class HeaderCounter:
    def __init__(
        self,
        standard_codes: Mapping[tuple[int, int], Sequence[int]],
        scheme: Scheme | None,
        permutation: Sequence[int],
    ) -> None: ...
    def count(self, samples: ArrayLike, samples_per_slot: float) -> int: ...
