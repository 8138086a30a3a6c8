# SPDX-License-Identifier: GPL-3.0-or-later
"""Impulse responses from files."""

import os
import re
import warnings
from pathlib import Path

import numpy as np

from .. import checks
from ..checks import Floats, Numbers
from ..files.tables import read_table
from .taps import LED_MODELS, Taps, impulse_taps

_NANOSECOND = 1e-9
_LONGEST_IN_SECONDS = 1e-2  # no room echoes for longer, so larger times are not seconds
_TIME_LABEL = re.compile(r"(time|zeit|delay|tau|t)(?![a-z])", re.IGNORECASE)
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


def _read_mat(path: Path) -> tuple[Floats, Floats]:
    from scipy.io import loadmat

    with path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            content = loadmat(stream, variable_names=["averun1", "averun2"])
            bins, gains = (content[name].ravel() for name in ("averun1", "averun2"))
            return bins.astype(float, casting="same_kind") * _NANOSECOND, gains.astype(
                float, casting="same_kind"
            )
        except KeyError as error:
            raise ValueError(f"it has no variable {error}, as an 802.11bb response does") from None
        except Exception as error:  # SciPy's reader has no error type of its own
            raise ValueError(f"it is not a MAT v5 file of real numbers ({error})") from None


def _read_columns(path: Path) -> tuple[Floats, Floats]:
    table = read_table(path)
    if table.values.shape[1] != 2:
        raise ValueError(f"it needs two columns, time and gain, and has {table.values.shape[1]}")
    named_time = [bool(_TIME_LABEL.match(label)) for label in table.labels]
    column = int(named_time == [False, True])
    times, gains, unit = (
        table.values[:, column],
        table.values[:, 1 - column],
        table.time_unit(column),
    )
    if "dB" in table.labels[1 - column]:
        raise ValueError("its gains are in dB, and must be plain ratios")
    if unit is None and np.ptp(times) > _LONGEST_IN_SECONDS:
        raise ValueError(
            "its times are too long to be seconds: name the unit in the row above the numbers, "
            "such as 'time "
            "(ns), gain'"
        )
    return times * (unit or 1), gains


def load_cir(path: str | os.PathLike[str]) -> ImpulseResponse:
    """Read an IEEE 802.11bb .mat file, or two columns of text: time, and the gain in that bin.

    Times are in seconds, unless a header names their unit, as in "time (ns), gain".
    """
    file = Path(path)
    with file.open("rb") as stream:
        is_mat = stream.read(6) == b"MATLAB" or file.suffix.lower() == ".mat"
    try:
        return ImpulseResponse(*(_read_mat if is_mat else _read_columns)(file))
    except ValueError as error:
        named = str(error).startswith(str(file))
        raise ValueError(str(error) if named else f"{file}: {error}") from None
