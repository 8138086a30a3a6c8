# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that several subcommands share."""

import argparse
import sys
from collections.abc import Callable
from typing import TypeVar

from .._native import Scheme
from ..schemes.names import parse_scheme
from ..units import parse_quantity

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


code = explained(parse_scheme)


def add_scheme_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--code",
        type=code,
        metavar="SCHEME",
        help="Q,K,λ such as 11,5,2; ppm:Q; or Q,K,λ:KIND:N for multilevel (KIND I, II or II+idle)",
    )


def scheme_from(args: argparse.Namespace) -> Scheme | None:
    scheme: Scheme | None = args.code
    return scheme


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
