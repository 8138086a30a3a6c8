# SPDX-License-Identifier: GPL-3.0-or-later
"""Design an interleaver for a channel.

The same flags give the same permutation on any machine, unless the method is blp.

examples:
  gr-eppm interleaver --code 11,5,2 --taps 1,0.5,0.25 --out room.json
  gr-eppm interleaver --code 35,17,8 --objective error_rate --receiver ml \\
      --overlap 154 --pulse bessel --led-time 20ns --power 40uW
"""

import argparse
import signal
from pathlib import Path

from ..files.atomic import check_writable
from ..schemes.interleaving import margins
from ..schemes.interleaving.design import METHODS, OBJECTIVES
from .options import quantity
from .simulation_options import add_link_flags, link_flags, single_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="search",
        help="a seeded search (the default), or the paper's binary linear programs",
    )
    parser.add_argument(
        "--objective",
        choices=OBJECTIVES,
        default="margin",
        help="the paper's d_min (the default), or an estimate for the receiver and pulse",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the search (default 0)"
    )

    parser.add_argument(
        "--time-limit",
        type=quantity("s"),
        default=60.0,
        metavar="SECONDS",
        help="for blp (default 60)",
    )
    parser.add_argument("--out", type=Path, metavar="FILE", help="save the design as JSON")
    parser.add_argument("--json", action="store_true", help="print the design as JSON")
    add_link_flags(parser, without=("interleaver", "survivors", "group"))


def run(args: argparse.Namespace) -> int:
    flags = link_flags(args)
    scenario = single_scenario(flags)
    if scenario.pulse.size > 1 and "receiver" not in flags:
        scenario = single_scenario(flags | {"receiver": "ml"})
    if args.out:
        check_writable(args.out)
    if args.method == "blp":  # the solver does not return to Python to see a Ctrl-C
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    design = scenario.design(
        method=args.method,
        objective=args.objective,
        seed=args.seed,
        time_limit=args.time_limit,
    )
    if args.out:
        design.save(args.out)
    if args.json:
        print(design.to_json(), end="")
        return 0
    plain = margins.margin(
        design.code,
        margins.fold(scenario.taps, scenario.cursor, design.code.q),
        scenario.permutation,
    )
    print(f"Permutation: {','.join(map(str, design.permutation))}")
    if scenario.pulse.size == 1:
        print(
            f"d_min:       {design.d_min:.4f} at {design.multiplicity} pairs; with no "
            f"interleaver, {plain.d_min:.4f} at {plain.multiplicity}"
        )
        print(
            f"Bounds:      {design.upper_bound:.4f} always holds; the paper's is "
            f"{design.paper_bound:.4f}"
        )
    if design.error_rate is not None:
        print(
            f"Error rate:  about {design.error_rate:.2g} a symbol for the {scenario.receiver} "
            "receiver (an estimate)"
        )
    print(f"Optimal:     {'proved' if design.optimal else 'not proved'}")
    return 0
