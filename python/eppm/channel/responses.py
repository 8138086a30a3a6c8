# SPDX-License-Identifier: GPL-3.0-or-later
"""Impulse responses."""

import os
from pathlib import Path

import numpy as np

from .. import checks
from ..checks import Floats, Numbers
from .response_files import read_response
from .taps import LED_MODELS, Taps, impulse_taps

_ROUNDING = 1e-9  # negative values this far below the peak are zeros


class ImpulseResponse:
    """The optical gain in each bin, and the bins' times in seconds."""

    def __init__(self, times: Numbers, gains: Numbers) -> None:
        times, gains = np.ravel(times).astype(float), np.ravel(gains).astype(float)
        if times.size != gains.size:
            raise ValueError(f"it has {times.size} times but {gains.size} gains")
        floor = -_ROUNDING * np.abs(gains).max(initial=0)
        for row in np.flatnonzero(~(np.isfinite(times) & np.isfinite(gains)) | (gains < floor))[:1]:
            raise ValueError(
                f"bin {row + 1} has time {times[row]:g} s and gain {gains[row]:g}: "
                "both must be finite, and the gain not negative"
            )
        if not gains.any():
            raise ValueError("it holds no light: every gain is zero")
        order = np.argsort(times, kind="stable")
        for repeated in times[order][1:][np.diff(times[order]) == 0][:1]:
            raise ValueError(f"time {repeated:g} s is listed twice")
        self.times: Floats = times[order]
        self.gains: Floats = np.maximum(gains[order], 0)

    @property
    def gain(self) -> float:
        """The share of the light that arrives."""
        return float(self.gains.sum())

    @property
    def spread(self) -> float:
        """The RMS delay spread in seconds, weighted by gain."""
        mean = np.average(self.times, weights=self.gains)
        return float(np.sqrt(np.average((self.times - mean) ** 2, weights=self.gains)))

    def taps(
        self, slot_time: float, *, led_bandwidth: float | None = None, led_model: str = "bessel"
    ) -> Taps:
        """(taps, cursor): they sum to 1, timed on the strongest bin. See also `channel_taps`."""
        checks.choice("led_model", led_model, LED_MODELS)
        times = self.times - self.times[self.gains.argmax()]
        taps, cursor = impulse_taps(
            times, self.gains / self.gain, slot_time, led_bandwidth, led_model
        )
        return Taps(taps / taps.sum(), cursor)


def load_cir(path: str | os.PathLike[str]) -> ImpulseResponse:
    """Read an IEEE 802.11bb .mat file, or two columns of text: time, and the gain in that bin.

    Times are in seconds, unless a header names their unit, as in "time (ns), gain".
    """
    file = Path(path)
    try:
        return ImpulseResponse(*read_response(file))
    except ValueError as error:
        named = str(error).startswith(str(file))
        raise ValueError(str(error) if named else f"{file}: {error}") from None
