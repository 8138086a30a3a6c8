# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument checks. Each returns its argument, or raises a ValueError that names the cause.

In each, `name` is what the message calls the `value`.
"""

import difflib
import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = Sequence[float] | NDArray[Any]
Floats: TypeAlias = NDArray[np.floating[Any]]


def amount(name: str, value: float) -> float:
    """A finite number that is not negative."""
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} must be finite and not negative, not {value}")
    return float(value)


def positive(name: str, value: float) -> float:
    """A finite number above zero."""
    if not 0 < value < math.inf:
        raise ValueError(f"{name} must be finite and above zero, not {value}")
    return float(value)


def whole(name: str, value: float, low: int, high: float = math.inf) -> int:
    """A whole number from low to high."""
    if not (low <= value <= high and value != math.inf and value == int(value)):
        span = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be a whole number {span}, not {value}")
    return int(value)


def refuse_pair(name: str, value: object) -> None:
    """The (taps, cursor) of `channel_taps` would otherwise pass for a list of two values."""
    if hasattr(value, "cursor"):
        raise ValueError(f"{name} is a pair (taps, cursor): unpack it, and give each on its own")


def response(name: str, values: Numbers, limit: int) -> Floats:
    """One to `limit` amounts, not all zero, as in channel taps or a pulse."""
    refuse_pair(name, values)
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or not 1 <= array.size <= limit:
        raise ValueError(
            f"{name} must be a list of 1 to {limit} values, not of shape {array.shape}"
        )
    for i in np.flatnonzero(~(np.isfinite(array) & (array >= 0)))[:1]:
        amount(f"{name}[{i}]", array[i])
    if not array.any():
        raise ValueError(f"{name} must not be all zeros")
    return array


def choice(name: str, value: str, choices: Iterable[str]) -> str:
    """One of the choices. The error suggests the nearest."""
    known = list(choices)
    if value not in known:
        nearest = difflib.get_close_matches(str(value), known, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(known)}"
        raise ValueError(f"unknown {name} {value!r}: {hint}")
    return value
