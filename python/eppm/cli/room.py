# SPDX-License-Identifier: GPL-3.0-or-later
"""Trace the light in a room: print its link budget, and draw it or map it.

  gr-eppm room office --plot office.png
  gr-eppm room my-room.toml --at 1,2,0.8 --code 11,5,2 --bit-rate 100M
  gr-eppm room office --map --dimming 50% --plot map.png --out map.csv

Any flag of the link adds its error rate, or without --bit-rate its best bit rate.
"""

import argparse
import json
import math
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import checks
from ..channel.room.response import RoomResponse
from ..channel.room.room import Room, check_free, lux, received
from ..channel.room.room_files import shipped_rooms
from ..channel.room.tracing import PRECISION, Effort
from ..files.atomic import check_outputs, writing
from ..lab.coverage import (
    MAP_PRECISION,
    MOST_POINTS,
    Coverage,
    Trial,
    cell_centres,
    survey,
)
from ..lab.model.parameters import PARAMETERS
from ..lab.model.values import default, read_values
from ..lab.plots.canvas import FORMATS, check_picture_path
from ..lab.plots.coverage import draw_coverage
from ..lab.plots.room import draw_room
from ..lab.sweep.workers import open_workers
from ..schemes.codes import Code
from . import room_report
from .options import add_worker_arguments, explained, quantity

_GRID = (50, 50)
_TARGET = 1e-3  # the paper's
_NEAR_DUTY = 0.1  # of the light, or of the dark if that is less: the drive makes up the rest
_LINK_FLAGS = {
    "code": "SCHEME",
    "receiver": "NAME",
    "led_bandwidth": "HZ",
    "led_model": "NAME",
    "wavelength": "METRES",
    "efficiency": "SHARE",
}


def _grid(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d+)\s*(?:[xX×,]\s*(\d+)\s*)?", text)
    if not found:
        raise ValueError(f"{text!r} is not a grid, such as 50 or 60x40")
    return int(found[1]), int(found[2] or found[1])


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("room", metavar="FILE", nargs="?", help=f"a room file, or {', '.join(shipped_rooms())}")
    add("--at", metavar="X,Y,Z", help="move the receiver, in metres; a map is at this height")
    add(
        "--bounces",
        type=quantity(),
        metavar="N",
        help="stop after N reflections (default: all that matter)",
    )
    add(
        "--precision",
        type=quantity(),
        metavar="SHARE",
        help=f"relative standard error (default {PRECISION}, and {MAP_PRECISION} in a map)",
    )
    add("--seed", type=int, default=0, metavar="N", help="of the rays and the noise (default 0)")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", metavar="PICTURE", help="draw the room and its response, or with --map the map")

    add = parser.add_argument_group("the map").add_argument
    add(
        "--map",
        nargs="?",
        const="",
        metavar="PICTURE",
        help="map the receiver's level; with no file named, into NAME-map.png and NAME-map.csv",
    )
    add("--out", metavar="CSV", help="write the map's values")
    add(
        "--grid",
        type=explained(_grid),
        metavar="NxM",
        help=f"points (default 50x50, at most {MOST_POINTS} a side)",
    )
    add_worker_arguments(parser)

    add = parser.add_argument_group("the link").add_argument
    add("--bit-rate", type=quantity("bit/s"), metavar="BIT/S", help="count errors at this rate")
    add(
        "--dimming",
        type=quantity(),
        metavar="LEVEL",
        help="the lamps' mean light, such as 0.3 or 30%%; without --code, it picks the code",
    )
    add(
        "--target-ber",
        type=quantity(),
        metavar="BER",
        help=f"that is good enough (default {_TARGET})",
    )
    for name, metavar in _LINK_FLAGS.items():
        add("--" + name.replace("_", "-"), metavar=metavar, help=PARAMETERS[name].help)


def _trial(args: argparse.Namespace) -> Trial | None:
    given = {}
    for name in (name for name in _LINK_FLAGS if getattr(args, name) is not None):
        given[name], *more = read_values(name, getattr(args, name))
        if more:
            raise ValueError(f"{name} takes one value here; 'gr-eppm ber' sweeps it")
    if not given and (args.bit_rate, args.dimming, args.target_ber) == (None, None, None):
        return None
    scheme = given.pop("code", None)
    if scheme is None and args.dimming is not None and 0 < args.dimming < 1:
        tolerance = _NEAR_DUTY * min(args.dimming, 1 - args.dimming)
        scheme = Code.for_dimming(args.dimming, tolerance=tolerance)
    scheme = scheme or default("code")
    return Trial(
        scheme,
        scheme.duty if args.dimming is None else args.dimming,
        None if args.bit_rate is None else checks.positive("bit_rate", args.bit_rate),
        _TARGET if args.target_ber is None else args.target_ber,
        given,
    )


def _outputs(args: argparse.Namespace, room: Room) -> tuple[str | None, ...]:
    """The room's picture, the map's picture and the map's table, checked before the work."""
    outputs: tuple[str | None, ...]
    if args.map is None:
        for flag in ("out", "grid", "workers", "scheduler"):
            if getattr(args, flag) is not None:
                raise ValueError(f"--{flag} has no effect without --map")
        outputs = args.plot, None, None
    elif args.map.lower().endswith(".csv") and not args.out:
        outputs = None, args.plot, args.map
    elif args.map:
        outputs = args.plot, args.map, args.out
    elif args.plot or args.out:
        outputs = None, args.plot, args.out
    else:
        outputs = None, *(f"{room.files[0].stem}-map.{kind}" for kind in ("png", "csv"))
    for picture in filter(None, outputs[:2]):
        check_picture_path(picture)
    if args.out and Path(args.out).suffix.lower() in FORMATS:
        raise ValueError(f"--out writes CSV: draw {args.out} with --plot")
    check_outputs(*outputs, inputs=room.files)
    return outputs


def _survey(args: argparse.Namespace, room: Room, effort: Effort, trial: Trial | None) -> Coverage:
    from tqdm import tqdm

    effort = replace(effort, precision=args.precision or MAP_PRECISION, threads=1)
    style = "{percentage:3.0f}% |{bar}| [{elapsed}<{remaining}]"
    with (
        open_workers(args.workers, args.scheduler) as workers,
        tqdm(total=1 + 1e-9, disable=not args.progress, bar_format=style) as bar,
    ):
        return survey(room, args.grid or _GRID, effort, trial, workers, bar.update)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(each) for key, each in value.items()}
    return None if isinstance(value, float) and math.isnan(value) else value


def run(args: argparse.Namespace) -> int:
    if args.room is None and args.map:  # as in "--map room.toml"
        args.room, args.map = args.map, ""
    if args.room is None:
        raise ValueError(f"name a room file, or one of {', '.join(shipped_rooms())}")
    room, trial = Room.load(args.room), _trial(args)
    if args.at is not None:
        room = room.at(args.at)
        check_free(room, "--at", room.receiver.position)
    effort = Effort(
        args.bounces, PRECISION if args.precision is None else args.precision, args.seed
    )
    picture, map_picture, table = _outputs(args, room)
    cell_centres(room, args.grid or _GRID)

    light = received(room, effort)
    response = RoomResponse(light, room.power, effort.bounces)
    report = room_report.budget(room, response, lux(room, effort))
    if response.precision > effort.precision:
        print(
            f"gr-eppm room: the rays ran out at a precision of {response.precision:.2%}",
            file=sys.stderr,
        )
    if trial:
        report["link"] = room_report.link(room, response, trial, effort.seed)
    name = room.files[0].stem
    if picture:
        draw_room(name, room, light, response, picture)
    if args.map is not None:
        coverage = _survey(args, room, effort, trial)
        report["map"] = room_report.summary(coverage)
        if table:
            with writing(table) as stream:
                coverage.write_csv(stream)
        if map_picture:
            draw_coverage(name, coverage, map_picture)

    if args.json:
        print(json.dumps(_without_nan(report)))
        return 0
    print(room_report.table(room, report))
    written = ", ".join(filter(None, (picture, map_picture, table)))
    print(f"\nWrote {written}" if written else "\n--plot room.png draws it, and --map maps it.")
    return 0
