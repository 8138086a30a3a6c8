# SPDX-License-Identifier: GPL-3.0-or-later
"""When a point has been counted enough."""

from dataclasses import dataclass
from typing import Any

from ... import checks
from ..model.alphabets import ALPHABETS
from ..model.parameters import number

RULE_KEYS = ("symbols", "errors", "seed", "alphabet", "packets")
SYMBOLS, PACKETS = 10_000_000, 1000
ERRORS = 200  # a 95% interval of about ±14%


@dataclass(frozen=True)
class Rules:
    """A point stops at `errors` independent errors, if that is set, or at its budget.

    That is `symbols`, or `packets`. If the latter is None, packets fill about `symbols` symbols.
    """

    symbols: int
    errors: int | None
    seed: int
    alphabet: str
    packets: int | None


def read_count(name: str, value: Any, low: int) -> int:
    """A whole number of at least `low`, perhaps written as 1e6 or 200k. Errors bear `name`."""
    try:
        return checks.whole("it", value if type(value) is int else number(value), low)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def make_rules(
    symbols: Any = None,
    errors: Any = None,
    seed: Any = 0,
    alphabet: Any = "all",
    packets: Any = None,
) -> Rules:
    """Rules from the arguments of `ber_sweep`. A budget given alone is counted to its end."""
    if symbols is None and packets is None:
        packets, errors = PACKETS, ERRORS if errors is None else errors
    return Rules(
        read_count("symbols", SYMBOLS if symbols is None else symbols, 1),
        None if errors is None else read_count("errors", errors, 1),
        read_count("seed", seed, 0),
        checks.choice("alphabet", str(alphabet).strip().lower(), ALPHABETS),
        None if packets is None else read_count("packets", packets, 1),
    )
