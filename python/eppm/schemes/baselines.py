# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes that EPPM is compared with. PPM is `Code.ppm`."""

from collections.abc import Callable
from typing import Any

from .. import _native
from .identity import ByValue

_DUTY_STEP = 1e-3  # the longest symbol, of 1,024 slots, gives any duty to within this


class PAM(ByValue, _native.PulseAmplitude):
    """Pulse-amplitude modulation: one slot a symbol, Gray coded.

    Args:
        levels: how many. They are evenly spaced from 0 (dark) to 1 (the peak).
    """

    def __init__(self, levels: int) -> None:
        super().__init__(levels)

    @property
    def levels(self) -> int:
        """The number of levels."""
        return self.size

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return PAM, (self.size,)

    def __str__(self) -> str:
        return f"{self.size}-PAM"


class OOK(PAM):
    """On-off keying: one slot, dark for 0 and lit for 1."""

    def __init__(self) -> None:
        super().__init__(2)

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return OOK, ()

    def __str__(self) -> str:
        return "OOK"


class VPPM(ByValue, _native.VariablePulse):
    """Variable PPM: one pulse, at the start of the symbol for 0 and at its end for 1.

    Args:
        duty: the share of the symbol that is lit. A symbol has the fewest slots that give it to
            within 0.001.
    """

    def __init__(self, duty: float) -> None:
        if not _DUTY_STEP <= duty <= 1 - _DUTY_STEP:
            raise ValueError(f"duty must be from {_DUTY_STEP} to {1 - _DUTY_STEP}, not {duty}")
        choices = ((round(duty * length), length) for length in range(2, _native.MAX_Q + 1))
        super().__init__(
            *next((w, n) for w, n in choices if 0 < w < n and abs(w / n - duty) < _DUTY_STEP)
        )
        self._asked = duty

    def _recipe(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return VPPM, (self._asked,)

    def __str__(self) -> str:
        return f"VPPM {self.duty:.3g}"
