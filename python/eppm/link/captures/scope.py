# SPDX-License-Identifier: GPL-3.0-or-later
"""Oscilloscope CSV: which columns hold time, row numbers and channels."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...files.tables import Table, read_table
from .formats import Samples, as_samples
from .inputs import Input
from .recording import Recording
from .timebase import measured_rate, stated_rate

_TIME = re.compile(r"(time|zeit|temps|tiempo|tempo|tijd|x-axis|(t|x)\b(?! sequence))", re.I)
_INDEX = re.compile(r"\b(sequence|index|sample|point|nr|no|n)s?\b", re.I)
_SMALL_UNIT = re.compile(r"(?<![^\W_])([mu\N{GREEK SMALL LETTER MU}])[VA]\b")


def _counts_rows(column: NDArray[np.float64]) -> bool:
    return column[0] in (0, 1) and np.array_equal(column, column[0] + np.arange(len(column)))


def _rises(column: NDArray[np.float64]) -> bool:
    """Tell times, even coarsely rounded or with a few faults, from a signal."""
    up, down = column[1:] > column[:-1], column[1:] < column[:-1]
    return bool(up.sum() > 0.9 * len(up) or (up.sum() > 2 and not down.any()))


def _find_axes(table: Table, first: NDArray[np.float64]) -> tuple[int | None, set[int]]:
    """Return the column of times, if there is one, and all the columns that are not channels."""
    labels = dict(enumerate(table.labels))
    timed = [i for i in labels if table.time_unit(i)]
    counters = {i for i in labels if i not in timed and _counts_rows(first[:, i])}
    counters = {i for i in counters if i == 0 or _INDEX.search(labels[i])}
    named = [i for i in labels if i in timed or _TIME.match(labels[i])]
    named = [i for i in named if i not in counters]
    times = [i for i in named if _rises(first[:, i])] or named[:1]
    others = [i for i in labels if i not in counters]
    # With no name to go by, the first column is time, unless the file gives time another way.
    other_clock = counters or stated_rate(table)
    if not times and len(others) > 1 and (_rises(first[:, others[0]]) or not other_clock):
        times = others[:1]
    if not times:
        return None, counters if others else set()
    copies = {i for i in others if np.array_equal(first[:, i], first[:, times[0]])}
    return times[0], {*counters, *times, *(copies if len(copies) < len(others) else ())}


def _to_base_unit(label: str) -> float:
    small = _SMALL_UNIT.search(unicodedata.normalize("NFKC", label))
    return 1.0 if not small else 1e-3 if small[1] == "m" else 1e-6


def open_scope(source: Input, sample_rate: float | None = None) -> Recording:
    """Open a table of samples. Its times are not looked at if `sample_rate` is given."""
    table = read_table(source.as_file())
    time, axes = _find_axes(table, next(table.blocks()))
    channels = [i for i in range(len(table.labels)) if i not in axes]
    if not channels:
        raise ValueError(f"{source.name}: has a column of times but none of samples")
    if sample_rate is None:
        sample_rate = stated_rate(table) if time is None else measured_rate(table, time)
    scales = np.array([_to_base_unit(table.labels[i]) for i in channels])

    def blocks() -> Iterator[Samples]:
        return (as_samples(block[:, channels] * scales) for block in table.blocks())

    return Recording(source.name, "table", sample_rate, len(channels), blocks)
