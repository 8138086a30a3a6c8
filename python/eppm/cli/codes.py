# SPDX-License-Identifier: GPL-3.0-or-later
"""List the (Q,K,λ) codes, or pick one for a dimming level.

examples:
  gr-eppm codes --max-q 60
  gr-eppm codes --dimming 25%
"""

import argparse
import json
import math
from typing import Any

from ..schemes import difference_sets
from ..schemes.codes import Code
from .options import quantity


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dimming",
        type=quantity(),
        metavar="DUTY",
        help="show the code nearest to this mean light, such as 0.25 or 25%%",
    )
    parser.add_argument(
        "--tolerance",
        type=quantity(),
        default=0.0,
        metavar="DUTY",
        help="with --dimming: take the shortest code that is this near",
    )
    parser.add_argument("--max-q", type=int, metavar="Q", help="list codes of at most Q slots")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _row(q: int, k: int, lam: int) -> dict[str, Any]:
    return {
        "q": q,
        "k": k,
        "lam": lam,
        "duty": k / q,
        "papr": q / k,
        "bits_per_slot": math.log2(q) / q,
        "family": difference_sets.family(q, k, lam),
    }


def run(args: argparse.Namespace) -> int:
    if args.dimming is None:
        rows = [
            _row(*each)
            for each in difference_sets.known()
            if args.max_q is None or each[0] <= args.max_q
        ]
    elif args.max_q is not None:
        raise ValueError(
            "--max-q is for the list; to get a shorter code for --dimming, use --tolerance"
        )
    else:
        code = Code.for_dimming(args.dimming, tolerance=args.tolerance)
        rows = [_row(code.q, code.k, code.lam)]
    if args.json:
        print(json.dumps({"version": 1, "codes": rows}))
        return 0
    print(f"{'Q,K,λ':<14}{'duty':>7}{'PAPR':>8}{'bits/slot':>11}  family")
    for row in rows:
        name = "{q},{k},{lam}".format(**row)
        print(
            f"{name:<14}" + "{duty:>7.1%}{papr:>8.3f}{bits_per_slot:>11.4f}  {family}".format(**row)
        )
    return 0
