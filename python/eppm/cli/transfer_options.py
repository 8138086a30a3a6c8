# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send`, `receive` and `probe` share: the flags of a front end, and where reports go."""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import checks
from ..files.atomic import STANDARD_OUTPUT
from ..files.quantities import parse_quantity
from ..link.captures.formats import check_format
from ..link.frontends import RADIOS, Settings, kind_of
from ..link.packets import SOUND_CARD_RATE
from .options import explained, quantity

DEVICES = "audio[:DEVICE], uhd[:ARGS], soapy:ARGS or zmq:[HOST:]PORT"
STANDARD_INPUT = Path("/dev/stdin")

_RADIO_RATE = 1e6


def positive(unit: str) -> Callable[[str], float]:
    """Return an argument type for a quantity above zero, in `unit`."""

    return explained(lambda text: checks.positive("it", parse_quantity(text, unit)))


def add_front_end_arguments(parser: argparse.ArgumentParser, *, receives: bool) -> None:
    """Add the front end's flags, with those of a source if the command `receives`."""
    front_end = parser.add_argument_group("front end")
    front_end.add_argument(
        "--sample-rate",
        type=positive("S/s"),
        metavar="RATE",
        help="samples a second (default: a recording's own; else 48k, or 1M on a radio, or "
        "4 samples a slot where that is too few)",
    )
    front_end.add_argument(
        "--format",
        type=explained(check_format),
        metavar="NAME",
        help="of a file or a pipe whose name does not tell: wav, flac, csv, or bare samples as u8, "
        "s8, s16, f32 and so on, with c in front for I and Q, as in cu8",
    )
    if receives:
        front_end.add_argument(
            "--channel",
            type=int,
            metavar="N",
            help="listen to this channel, from 1 (default: all of a recording's, or a device's "
            "first)",
        )
    radio = parser.add_argument_group("uhd and soapy")
    radio.add_argument("--gain", type=quantity("dB"), metavar="DB", help="gain in dB")
    radio.add_argument("--antenna", metavar="NAME", help="connector, such as A on an X300")
    radio.add_argument("--subdev", metavar="SPEC", help="daughterboard, such as A:A on an N210")


def usual_rate(front_end: str, args: argparse.Namespace) -> float:
    """Return the usual sample rate, in S/s, of the front end of that name with these flags."""
    return _RADIO_RATE if kind_of(front_end)[0] in RADIOS else SOUND_CARD_RATE


def settings(args: argparse.Namespace, rate: float) -> Settings:
    """Return what the flags ask of a front end. `rate`, in S/s, stands in for --sample-rate."""
    if (channel := getattr(args, "channel", None)) is not None:
        checks.whole("--channel", channel, 1)
    return Settings(
        rate,
        sample_rate=args.sample_rate,
        channel=channel,
        gain=args.gain,
        antenna=args.antenna,
        subdev=args.subdev,
        format=args.format,
        slot_rate=getattr(args, "slot_rate", None),
        patience=getattr(args, "timeout", math.inf),
    )


def file_behind(front_end: str, *, written: bool = False) -> Path | None:
    """Return the file that a front end's name stands for, or None for a device."""
    if front_end == "-":
        return STANDARD_OUTPUT if written else STANDARD_INPUT
    return Path(front_end) if kind_of(front_end)[0] == "file" else None


def reporter(args: argparse.Namespace, output: Path | None) -> Callable[..., None]:
    """Return a function that prints lines, on standard error if `output` is standard output."""
    shared = output is not None and os.path.realpath(output) == os.path.realpath(STANDARD_OUTPUT)

    def report(*lines: str) -> None:
        if lines and not getattr(args, "quiet", False):
            print(*lines, sep="\n", file=sys.stderr if shared else sys.stdout, flush=True)

    return report


def warn(warnings: Iterable[str]) -> None:
    """Print each of `warnings` on standard error, even under --quiet: they tell of losses."""
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
