# SPDX-License-Identifier: GPL-3.0-or-later
"""When a point has been counted enough."""

from dataclasses import dataclass
from typing import Any

from ... import checks
from ..model.counting import ALPHABETS
from ..model.parameters import number

RULE_KEYS = ("symbols", "errors", "seed", "alphabet")
SYMBOLS, ERRORS = 10_000_000, 200


@dataclass(frozen=True)
class Rules:
    """A point stops at `errors` symbol errors, if that is set, or at `symbols` symbols."""

    symbols: int
    errors: int | None
    seed: int
    alphabet: str


def read_count(name: str, value: Any, low: int) -> int:
    try:
        return checks.whole("it", value if type(value) is int else number(value), low)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def make_rules(symbols: Any, errors: Any, seed: Any, alphabet: Any) -> Rules:
    if symbols is None and errors is None:
        errors = ERRORS
    return Rules(
        read_count("symbols", SYMBOLS if symbols is None else symbols, 1),
        None if errors is None else read_count("errors", errors, 1),
        read_count("seed", seed, 0),
        checks.choice("alphabet", alphabet, ALPHABETS),
    )
