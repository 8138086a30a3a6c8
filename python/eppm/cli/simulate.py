# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through a simulated lamp, room and receiver, in a headless flowgraph.

The defaults are the paper's link: (11,5,2) at 200 Mbit/s, with 5e-16 J a bit on a line of sight.
Errors in the data are a result: they are counted, and the exit status is still 0.

examples:
  gr-eppm simulate photo.jpg --out copy.jpg --plot light.png
  gr-eppm simulate photo.jpg --out copy.jpg --cir room.mat --receiver ml --survivors 8
"""

import argparse
import contextlib
import json
from pathlib import Path
from typing import Any

from .. import _native
from ..files.quantities import format_quantity
from ..lab.model.flowgraph import FileRun, make_chain
from ..lab.model.scenario import Scenario
from ..lab.plots.canvas import check_picture_path
from ..lab.plots.waveforms import draw_waveforms
from .simulation_options import add_link_flags, link_flags, single_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to send")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write what arrives")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the first symbols (PNG, PDF or SVG)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the noise (default 0)")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    add_link_flags(parser)


def _report(scenario: Scenario, result: FileRun) -> dict[str, Any]:
    bits = _native.SymbolSplitter(scenario.scheme, scenario.group).bits / scenario.group
    return {
        "version": 1,
        "code": str(scenario.scheme),
        "dimming": scenario.mean_light / scenario.peak,
        "bit_rate": scenario.bit_rate,
        "data_rate": bits / (scenario.length * scenario.slot_time),
        "signal": scenario.signal,
        "background": scenario.background,
        "taps": scenario.taps.size,
        "permutation": scenario.permutation,
        "receiver": scenario.receiver,
        "simd": _native.simd_target(),
        "symbols": result.symbols.items,
        "symbol_errors": result.symbols.wrong_items,
        "bytes": result.data.items,
        "byte_errors": result.data.wrong_items,
        "bits": 8 * result.data.items,
        "bit_errors": result.data.wrong_bits,
    }


def _print(report: dict[str, Any]) -> None:
    interleaved = report["permutation"] != sorted(report["permutation"])
    lines = {
        "Code": report["code"] + ", interleaved" * interleaved,
        "Dimming": "{dimming:.1%} of the peak",
        "Bit rate": f"{format_quantity(report['bit_rate'], 'bit/s')} at log2(size) bits a symbol; "
        f"{format_quantity(report['data_rate'], 'bit/s')} of data",
        "Channel": "signal {signal:.5g} and background {background:.5g} photoelectrons a slot; "
        "taps: {taps}",
        "Receiver": "{receiver}, on SIMD target {simd}",
        "Errors": "{symbol_errors:,} of {symbols:,} symbols, {bit_errors:,} of {bits:,} bits",
        "Result": "DAMAGED: {byte_errors:,} of {bytes:,} bytes differ"
        if report["byte_errors"]
        else "all {bytes:,} bytes arrived intact",
    }
    for title, text in lines.items():
        print(f"{title + ':':<10}{text.format(**report)}")


def run(args: argparse.Namespace) -> int:
    scenario = single_scenario(link_flags(args))
    if args.plot:
        check_picture_path(args.plot)
        if args.out and args.out.resolve() == args.plot.resolve():
            raise ValueError("--out and --plot name the same file")
    with contextlib.ExitStack() as files:
        source = files.enter_context(args.file.open("rb"))
        for path in (args.out, args.plot):
            if path and path.exists() and path.samefile(args.file):
                raise ValueError(f"{path} is the file being sent: write to another")
        scenario = scenario.designed()
        chain = make_chain(scenario, args.seed)
        out = files.enter_context(args.out.open("wb")) if args.out else None
        result = FileRun(
            scenario, chain, source, out, max(2, 88 // scenario.length) if args.plot else 0
        )
        result.run()
    report = _report(scenario, result)
    if args.plot:
        draw_waveforms(scenario, result.light.slots, result.counts.slots, args.plot)
    if args.json:
        print(json.dumps(report))
        return 0
    _print(report)
    if args.plot:
        print(f"Picture:  {args.plot}")
    return 0
