# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample rate of an oscilloscope export, from its settings and its rounded times."""

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...files.tables import Table

_INTERVAL = r"(sampl(e|ing)|time|x)[ _]?(interval|period|step|inc\w*)|increment|tinc|delta[ _]?t|dt"
_RATE = r"sampl(e|ing)[ _]?(rate|frequency)"
_SETTING = re.compile(
    rf"\W*((?P<interval>{_INTERVAL})|{_RATE})\b\s*([(\[](?P<unit>.*?)[)\]])?[\s:=]*(?P<value>.*)",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"(?:\w+:\s*)?\+?(\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?)\s*(\S*)")
_UNIT = re.compile(r"([pnu\N{GREEK SMALL LETTER MU}mkKMG]?)(?i:s|sec\w*|hz|sa?/s|sps|)")
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "\N{GREEK SMALL LETTER MU}": 1e-6, "m": 1e-3}
_PREFIXES |= {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_POINTS_A_BLOCK = 32
_FLOAT32_PRECISION = 1.2e-7
_WAY_OUT = "give the sample rate to read the rows as they are"


def _quantity(text: str, unit_of_key: str) -> float | None:
    found = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text))
    unit = found and _UNIT.fullmatch(found[2] or unicodedata.normalize("NFKC", unit_of_key))
    if not found or not unit:
        return None
    value = float(found[1].replace(",", ".")) * _PREFIXES[unit[1]]
    return value if 1e-18 < value < 1e18 else None


def stated_rate(table: Table) -> float | None:
    """Return the rate that a setting gives, with its value in, beside or below its cell."""
    for row, below in pairwise([*table.top[: len(table.header) + 20], []]):
        for i, cell in enumerate(row):
            if setting := _SETTING.fullmatch(cell):
                places = [setting["value"], *row[i + 1 : i + 2], *below[i : i + 1]]
                values = (_quantity(text, setting["unit"] or "") for text in places)
                if value := next(filter(None, values), None):
                    return float(f"{1 / value if setting['interval'] else value:.12g}")
    return None


def _thinned_times(table: Table, column: int) -> Iterator[NDArray[np.float64]]:
    """Yield (row, time) for the whole first block, and for a few rows of each later one."""
    done = 0
    for block in table.blocks():
        times = block[:, column]
        if not (valid := np.abs(times) < 1e30).all():
            row = done + int(valid.argmin()) + 1
            raise ValueError(f"{table.path}: sample {row} has no time; {_WAY_OUT}")
        count = min(len(times), _POINTS_A_BLOCK) if done else len(times)
        rows = np.linspace(0, len(times) - 1, count).round().astype(int)
        yield np.stack([done + rows, times[rows]])
        done += len(times)


def _roundest(value: float, tolerance: float) -> float:
    """Return the number with the fewest digits that is within a relative tolerance."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 18))
    return next(each for each in rounded if math.isclose(each, value, rel_tol=tolerance))


def measured_rate(table: Table, column: int) -> float | None:
    """Return the rate of a column of times, which must be even apart from their rounding.

    The times overrule a stated rate that they contradict, as in an export of every nth sample.
    """
    stated = stated_rate(table)
    rows, times = np.concatenate(list(_thinned_times(table, column)), axis=1)
    times = (times - times[0]) * (table.time_unit(column) or 1.0)
    steps = np.diff(times)
    if (steps < 0).any():
        row = int(rows[1 + (steps < 0).argmax()]) + 1
        raise ValueError(f"{table.path}: time runs backwards at sample {row}; {_WAY_OUT}")
    if times[-1] < 1e-30:
        if stated or len(times) == 1:
            return stated
        raise ValueError(f"{table.path}: every row has the same time; {_WAY_OUT}")
    step, first = np.polyfit(rows, times, 1)
    errors = np.abs(times - first - step * rows)
    too_few_digits = np.count_nonzero(steps == 0) > 2
    if errors.max() > (steps.max() if too_few_digits else 0.75 * step):
        row = int(rows[np.abs(steps - step * np.diff(rows)).argmax()]) + 1
        raise ValueError(f"{table.path}: the times are uneven after sample {row}; {_WAY_OUT}")
    tolerance = max(_FLOAT32_PRECISION, float(errors.max() / times[-1]))
    if stated and math.isclose(stated, 1 / step, rel_tol=4 * tolerance):
        return stated
    return _roundest(1 / step, tolerance / 2)
