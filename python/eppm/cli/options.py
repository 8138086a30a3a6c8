# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that several subcommands share."""

import argparse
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
