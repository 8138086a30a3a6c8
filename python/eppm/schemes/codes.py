# SPDX-License-Identifier: GPL-3.0-or-later
"""EPPM codes."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native, checks
from . import difference_sets
from .arrays import encode
from .identity import ByValue


class Code(ByValue, _native.CyclicCode):
    """An EPPM code: Q codewords of Q slots, which form a (Q, K, λ) symmetric block design.

    Codeword m has ones at (offset + m) mod Q, where the offsets are a cyclic difference set.
    `catalogue()` lists the codes that exist.

    Args:
        q: slots in a codeword, and the number of codewords.
        k: lit slots in a codeword. The mean light is k / q of the peak.
        lam: lit slots that any two codewords share.
    """

    def __init__(self, q: int, k: int, lam: int) -> None:
        q = checks.whole("Q", q, 2, _native.MAX_Q)
        k, lam = checks.whole("K", k, 1, q - 1), checks.whole("λ", lam, 0, q)
        super().__init__(q, difference_sets.offsets(q, k, lam))

    @staticmethod
    def from_offsets(q: int, offsets: Iterable[int]) -> "Code":
        """The code of your own difference set, which is verified.

        Args:
            q: slots in a codeword.
            offsets: the lit slots of codeword 0, each from 0 to q - 1.
        """
        code = Code.__new__(Code)
        _native.CyclicCode.__init__(code, q, list(offsets))
        return code

    @staticmethod
    def ppm(q: int) -> "Code":
        """Pulse-position modulation with `q` slots a symbol: the (Q, 1, 0) code."""
        return Code(q, 1, 0)

    @staticmethod
    def for_dimming(duty: float, *, tolerance: float = 0.0) -> "Code":
        """The catalogue's code for a dimming level.

        Args:
            duty: the mean light that is wanted, as a share of the peak. The nearest code is taken.
            tolerance: if any codes are this near to that duty, the shortest of them is taken.
        """
        if not 0 < duty < 1:
            raise ValueError(f"duty must be between 0 and 1, not {duty}")
        checks.amount("tolerance", tolerance)
        return Code(
            *min(difference_sets.known(), key=lambda p: max(abs(p[1] / p[0] - duty), tolerance))
        )

    @property
    def codewords(self) -> NDArray[np.float32]:
        """Row m is codeword m."""
        return encode(self, np.arange(self.q))

    def complement(self) -> "Code":
        """The code with lit and dark slots exchanged."""
        return Code.from_offsets(self.q, set(range(self.q)) - set(self.offsets))

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        named = self.q, self.k, self.lam
        if difference_sets.family(*named) and difference_sets.offsets(*named) == self.offsets:
            return Code, named
        return Code.from_offsets, (self.q, self.offsets)

    def __str__(self) -> str:
        return f"{self.q}-PPM" if self.k == 1 else f"({self.q},{self.k},{self.lam})"


def catalogue() -> list[Code]:
    """Every code with a known construction and Q up to 1023, and its complement. PPM is apart."""
    return [Code(*parameters) for parameters in difference_sets.known()]
