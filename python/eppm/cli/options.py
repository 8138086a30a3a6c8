# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that several subcommands share."""

import argparse
import contextlib
import sys
from collections.abc import Callable
from typing import TypeVar

from ..files.quantities import parse_quantity

T = TypeVar("T")


def explained(parse: Callable[[str], T]) -> Callable[[str], T]:
    """An argparse type that keeps the parser's own message."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from error

    return convert


def quantity(unit: str = "") -> Callable[[str], float]:
    """An argparse type for a quantity in `unit`, such as 40uW."""
    return explained(lambda text: parse_quantity(text, unit))


@explained
def whole_number(text: str) -> int:
    """An argparse type for a whole number, which may be written as 1e3 or 2k."""
    with contextlib.suppress(ValueError):
        return int(text)  # exactly, however long
    value = parse_quantity(text)
    if not value.is_integer():
        raise ValueError(f"{text!r} is not a whole number")
    return int(value)


def word(text: str) -> str:
    """An argparse type for one of some choices, in either case."""
    return text.strip().lower()


def add_seed(parser: argparse.ArgumentParser, of: str, default: int | None = 0) -> None:
    """Add --seed, whose help says what it is the seed `of`."""
    parser.add_argument(
        "--seed", type=whole_number, default=default, metavar="N", help=f"of {of} (default 0)"
    )


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say where a sweep is counted, and whether it shows its progress."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=whole_number, metavar="N", help="processes (default: one a core)"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, such as tcp://127.0.0.1:8786"
    )
    parser.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        default=sys.stderr.isatty(),
        help="show a progress bar; on a terminal this is the default",
    )
