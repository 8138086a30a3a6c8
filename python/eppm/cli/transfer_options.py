# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that set up a front end, which `send`, `receive` and `probe` share."""

import argparse
from collections.abc import Callable

from .. import checks
from ..files.quantities import parse_quantity
from ..link.frontends import RADIOS, Settings, kind_of
from ..link.packets import SOUND_CARD_RATE
from .options import explained, quantity

DEVICES = "audio[:DEVICE], uhd[:ARGS], soapy:ARGS or zmq:[HOST:]PORT"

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
    return Settings(rate, args.sample_rate, channel, args.gain, args.antenna, args.subdev)
