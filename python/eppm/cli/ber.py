# SPDX-License-Identifier: GPL-3.0-or-later
"""Count symbol and bit errors over a sweep, and plot them.

Each flag of the link takes several values with spaces between, or a range FIRST:LAST:COUNT[:log].
Every combination is counted. Finished points are kept, so the same command resumes after Ctrl-C.

examples:
  gr-eppm ber --code 11,5,2 --signal 4 --background 2 --symbols 1M --json
  gr-eppm ber --code 11,5,2 ppm:11 --power 5nW:50nW:10 --out curves.json --plot curves.png
  gr-eppm ber settings.toml --out curves.csv
"""

import argparse
from pathlib import Path
from typing import Any

from ..lab.model.counting import ALPHABETS
from ..lab.model.parameters import PARAMETERS, describe
from ..lab.plots.canvas import check_picture_path
from ..lab.plots.error_rates import RATES, choose_x
from ..lab.sweep.api import cached_checkpoint, run_sweep
from ..lab.sweep.plan import Point, expand, overridden
from ..lab.sweep.result import SweepResult, check_result_path
from ..lab.sweep.rules import ERRORS, RULE_KEYS, SYMBOLS, Rules, make_rules
from ..lab.sweep.settings_file import read_settings
from .options import add_worker_arguments
from .simulation_options import add_link_flags, link_flags


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "settings",
        nargs="?",
        type=Path,
        metavar="SETTINGS.toml",
        help="parameters and curves; name it before the flags, which override it",
    )
    parser.add_argument(
        "--symbols",
        metavar="N",
        help=f"symbols for each point, at most (default {SYMBOLS // 10**6}M)",
    )
    parser.add_argument(
        "--errors",
        metavar="N",
        help=f"stop a point at this many symbol errors (default {ERRORS}, unless --symbols is "
        "given)",
    )
    parser.add_argument(
        "--seed", type=int, metavar="N", help="of the symbols and the noise (default 0)"
    )
    parser.add_argument(
        "--alphabet",
        choices=ALPHABETS,
        help="send all symbols alike (the default), or only those that carry data",
    )
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write .json or .csv; may be repeated",
    )
    parser.add_argument(
        "--plot",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="draw .png, .pdf or .svg; may be repeated",
    )
    parser.add_argument(
        "--x",
        metavar="NAME",
        help="parameter on the plot's x axis (default: the one with the most values)",
    )
    parser.add_argument(
        "--y", choices=RATES, default="ser", help="rate on the plot's y axis (default ser)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    add_worker_arguments(parser)
    add_link_flags(parser, several=True)


def _plan(args: argparse.Namespace) -> tuple[list[Point], Rules]:
    settings = read_settings(args.settings) if args.settings else {}
    flags = link_flags(args)
    rules = {"symbols": None, "errors": None, "seed": 0, "alphabet": "all"}
    for name in RULE_KEYS:
        stored = settings.pop(name, rules[name])
        rules[name] = stored if getattr(args, name) is None else getattr(args, name)
    curves = [overridden(curve, flags) for curve in settings.pop("curves", None) or [{}]]
    for curve in curves if args.symbols is not None else ():
        curve.pop("symbols", None)
    return expand(settings, curves), make_rules(**rules)


def _rate(record: dict[str, Any], name: str) -> str:
    if not record[name]:
        return f"< {record[f'{name}_high']:.1e}"
    return "{:.3e} ({:.2e} to {:.2e})".format(
        *(record[name + end] for end in ("", "_low", "_high"))
    )


def _print_table(result: SweepResult) -> None:
    givens = result.settings["points"]
    names = [
        name
        for name in ("label", *PARAMETERS)
        if name == "code" or len({str(given.get(name)) for given in givens}) > 1
    ]
    rows = [[*names, "symbols", "errors", "SER (95% interval)", "bit errors", "BER (95% interval)"]]
    for given, record in zip(givens, result.points, strict=True):
        cells = [
            "-"
            if name not in given
            else given[name]
            if name == "label"
            else describe(name, given[name])
            for name in names
        ]
        counts = [f"{record[name]:,}" for name in ("symbols", "symbol_errors", "bit_errors")]
        rows.append([*cells, *counts[:2], _rate(record, "ser"), counts[2], _rate(record, "ber")])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


def run(args: argparse.Namespace) -> int:
    points, rules = _plan(args)
    choose_x([point.given for point in points], args.x)
    for path in args.out:
        check_result_path(path)
    for path in args.plot:
        check_picture_path(path)
    named = next((path for path in args.out if path.suffix.lower() == ".json"), None)
    checkpoint = named or cached_checkpoint(points, rules)
    result = run_sweep(
        points,
        rules,
        workers=args.workers,
        scheduler=args.scheduler,
        checkpoint=checkpoint,
        progress=args.progress,
    )
    for path in (*args.out, *args.plot):
        result.save(path, x=args.x, y=args.y)
    if args.json:
        print(result.to_json(), end="")
    else:
        _print_table(result)
    if checkpoint and not named:
        checkpoint.unlink(missing_ok=True)
    return 0
