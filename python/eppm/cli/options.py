# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that several subcommands share."""

import argparse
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
    return explained(lambda text: parse_quantity(text, unit))


def add_worker_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="processes (default: one a core)")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, such as tcp://127.0.0.1:8786"
    )
    parser.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        default=sys.stderr.isatty(),
        help="show a progress bar; on a terminal this is the default",
    )
