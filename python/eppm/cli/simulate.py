# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through a simulated lamp, room and receiver, in a headless flowgraph.

The defaults are the paper's link: (11,5,2) at 200 Mbit/s, with 5e-16 J a bit on a line of sight.
Errors in the data are a result: they are counted, and the exit status is still 0.

examples:
  gr-eppm simulate photo.jpg --out copy.jpg --plot light.png
  gr-eppm simulate photo.jpg --out copy.jpg --cir room.mat --receiver ml --survivors 8
  gr-eppm simulate photo.jpg --out copy.jpg --room office --at 1,1,0.85 --bit-rate 20M
"""

import argparse
import contextlib
import json
import math
from pathlib import Path
from typing import Any

from .. import _native
from ..files.atomic import check_outputs, writing
from ..files.quantities import format_quantity
from ..lab.model.building import make_scenario
from ..lab.model.flowgraph import FileRun, make_chain
from ..lab.model.scenario import Scenario
from ..lab.plots.canvas import check_picture_path
from ..lab.plots.waveforms import draw_waveforms
from ..lab.sweep.plan import warn_of_idle
from .options import add_seed
from .simulation_options import add_link_flags, input_files, link_flags, single_values

_DRAWN_SLOTS = 88


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the file to send")
    parser.add_argument("--out", type=Path, metavar="FILE", help="where to write what arrives")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw the first symbols (PNG, PDF, SVG or EPS)"
    )
    add_seed(parser, "the noise")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    add_link_flags(parser)


def _report(scenario: Scenario, result: FileRun) -> dict[str, Any]:
    return {
        "version": 1,
        "code": str(scenario.scheme),
        "dimming": scenario.mean_light / scenario.peak,
        "bit_rate": scenario.bit_rate,
        "data_rate": scenario.data_rate,
        "signal": scenario.signal,
        "background": scenario.background,
        "receiver_noise": scenario.receiver_noise,
        "snr": None if scenario.shot_noise else 10 * math.log10(scenario.snr),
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
    levels = "signal {signal:.5g} and background {background:.5g} photoelectrons a slot"
    if report["snr"] is not None:
        levels = "Gaussian noise at an SNR of {snr:.4g} dB"
    elif report["receiver_noise"]:
        levels += ", and {receiver_noise:.4g} RMS from the receiver"
    lines = {
        "Code": report["code"] + ", interleaved" * interleaved,
        "Dimming": "{dimming:.1%} of the peak",
        "Bit rate": f"{format_quantity(report['bit_rate'], 'bit/s')} at log2(size) bits a symbol; "
        f"{format_quantity(report['data_rate'], 'bit/s')} of data",
        "Channel": levels + "; taps: {taps}",
        "Receiver": "{receiver}, on SIMD target {simd}",
        "Errors": "{symbol_errors:,} of {symbols:,} symbols, {bit_errors:,} of {bits:,} bits",
        "Result": "DAMAGED: {byte_errors:,} of {bytes:,} bytes differ"
        if report["byte_errors"]
        else "all {bytes:,} bytes arrived intact",
    }
    for title, text in lines.items():
        print(f"{title + ':':<10}{text.format(**report)}")


def run(args: argparse.Namespace) -> int:
    values = single_values(link_flags(args))
    scenario = make_scenario(values)
    warn_of_idle([values])
    if args.plot:
        check_picture_path(args.plot)
    with contextlib.ExitStack() as files:
        source = files.enter_context(args.file.open("rb"))
        check_outputs(args.out, args.plot, inputs=(args.file, *input_files(values)))
        scenario = scenario.designed()
        chain = make_chain(scenario, args.seed)
        out = files.enter_context(writing(args.out, "wb")) if args.out else None
        drawn = max(2, _DRAWN_SLOTS // scenario.length) if args.plot else 0
        result = FileRun(scenario, chain, source, out, drawn)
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
