# SPDX-License-Identifier: GPL-3.0-or-later
"""Regenerate the paper's results, each as a plot with its counts in JSON and CSV.

  1  EPPM, PPM and VPPM against peak power
  2  EPPM with and without interleaving, with LOS and NLOS paths
  3  the same with LOS blocked, beside PPM
  4  multilevel EPPM beside OOK and 4-PAM
  5  overlapped EPPM against v
  6  the rooms given with --cir

The same command resumes after Ctrl-C.
"""

import argparse
from pathlib import Path

from ..lab.paper import drawing, experiments
from ..lab.plots.canvas import FORMATS
from ..lab.sweep.api import run_sweep
from .options import add_worker_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("figures"),
        metavar="FOLDER",
        help="where to write (default figures)",
    )
    parser.add_argument(
        "--cir",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="response files, or folders of .mat files, for figure 6",
    )
    parser.add_argument(
        "--only",
        type=int,
        nargs="+",
        choices=range(1, 7),
        metavar="N",
        help="make only these figures",
    )
    parser.add_argument(
        "--quick", action="store_true", help="few points and symbols, to check that it runs"
    )
    parser.add_argument(
        "--format",
        choices=[ending[1:] for ending in FORMATS],
        default="png",
        help="of the plots (default png)",
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the symbols and the noise (default 0)"
    )
    add_worker_arguments(parser)


def _rooms(paths: list[Path]) -> list[Path]:
    files = []
    for path in paths:
        found = sorted(path.glob("*.mat")) if path.is_dir() else [path]
        if not found:
            raise ValueError(f"{path} holds no .mat file")
        files += found
    return files


def run(args: argparse.Namespace) -> int:
    results = experiments.results(_rooms(args.cir))
    if not set(args.only or ()) <= results.keys():
        raise ValueError("figure 6 needs response files: give --cir")
    rules = drawing.rules_for(args.quick, args.seed)
    plans = {
        number: drawing.points_of(results[number], rules, args.quick)
        for number in args.only or results
    }
    args.out.mkdir(parents=True, exist_ok=True)
    for number, points in plans.items():
        stem = args.out / (results[number].name + "-quick" * args.quick)
        counted = run_sweep(
            points,
            rules,
            workers=args.workers,
            scheduler=args.scheduler,
            checkpoint=f"{stem}.json",
            progress=args.progress,
        )
        counted.save(f"{stem}.csv")
        drawing.draw(results[number], counted.points, Path(f"{stem}.{args.format}"))
        print(f"{stem}.{args.format}: {results[number].title}", flush=True)
    if not args.cir and not args.only:
        print("Figure 6 was left out: give response files with --cir.")
    return 0
