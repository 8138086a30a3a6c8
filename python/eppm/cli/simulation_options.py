# SPDX-License-Identifier: GPL-3.0-or-later
"""A flag for each parameter of a simulated link."""

import argparse
from collections.abc import Iterable
from typing import Any

from ..lab.model.parameters import PARAMETERS, describe, read_values
from ..lab.model.scenario import Scenario, make_scenario


def _metavar(name: str) -> str:
    names = {
        "W": "WATTS",
        "s": "SECONDS",
        "J": "JOULES",
        "m": "METRES",
        "Hz": "HZ",
        "bit/s": "BIT/S",
    }
    parameter = PARAMETERS[name]
    special = {"code": "SCHEME", "cir": "FILE", "taps": "LIST"}.get(name)
    return special or names.get(parameter.unit, "NAME" if parameter.read else "N")


def add_link_flags(
    parser: argparse.ArgumentParser, *, several: bool = False, without: Iterable[str] = ()
) -> None:
    group = parser.add_argument_group("the link (quantities may be written as 40uW, 20ns or 200M)")
    for name, parameter in PARAMETERS.items():
        if name in without:
            continue
        usual = (
            "" if parameter.default is None else f" (default {describe(name, parameter.default)})"
        )
        group.add_argument(
            "--" + name.replace("_", "-"),
            metavar=_metavar(name),
            help=parameter.help + usual,
            nargs="+" if several else None,
            action="extend" if several else "store",
        )


def link_flags(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as they were typed."""
    return {
        name: value
        for name, value in vars(args).items()
        if name in PARAMETERS and value is not None
    }


def single_scenario(flags: dict[str, Any]) -> Scenario:
    values = {name: read_values(name, text) for name, text in flags.items()}
    for name in (name for name, several in values.items() if len(several) > 1):
        raise ValueError(f"{name} takes one value here; 'gr-eppm ber' sweeps it")
    return make_scenario({name: only for name, (only,) in values.items()})
