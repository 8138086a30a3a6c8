# SPDX-License-Identifier: GPL-3.0-or-later
"""What `send`, `receive` and `probe` share: the flags of a front end, and where reports go."""

import argparse
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from .. import checks
from ..files.atomic import STANDARD_OUTPUT
from ..files.quantities import parse_quantity
from ..link.captures.formats import check_format
from ..link.frontends import RADIOS, Settings, kind_of
from ..link.packets import SAMPLES_PER_SLOT, SOUND_CARD_RATE
from .options import explained, quantity

DEVICES = "audio[:DEVICE], uhd[:ARGS], soapy:ARGS or zmq:[HOST:]PORT"
STANDARD_INPUT = Path("/dev/stdin")

_RADIO_RATE = 1e6


def positive(unit: str) -> Callable[[str], float]:
    """Return an argument type for a quantity above zero, in `unit`."""

    return explained(lambda text: checks.positive("it", parse_quantity(text, unit)))


@explained
def _frequency(text: str) -> float:
    frequency = parse_quantity(text, "Hz")
    if not math.isfinite(frequency):
        raise ValueError(f"{text} is not a finite frequency")
    return frequency


def add_front_end_arguments(parser: argparse.ArgumentParser, *, receives: bool) -> None:
    """Add the front end's flags, with those of a source if the command `receives`."""
    front_end = parser.add_argument_group("front end")
    front_end.add_argument(
        "--sample-rate",
        type=positive("S/s"),
        metavar="RATE",
        help="samples a second (default: a recording's own; else 48k, or 1M on a radio or a "
        "carrier, or 4 samples a slot where that is too few)",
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
    carrier = parser.add_argument_group("carrier")
    carrier.add_argument(
        "--carrier",
        type=_frequency,
        metavar="HZ",
        help="the frequency that the link rides on, or an up-converter's (default: none)",
    )
    carrier.add_argument(
        "--centre",
        type=_frequency,
        metavar="HZ",
        help="where the radio is or was tuned (default: beside the carrier on a live radio; "
        "SigMF's own value; else 0)",
    )
    radio = parser.add_argument_group("uhd and soapy")
    radio.add_argument("--gain", type=quantity("dB"), metavar="DB", help="gain in dB")
    radio.add_argument("--antenna", metavar="NAME", help="connector, such as A on an X300")
    radio.add_argument("--subdev", metavar="SPEC", help="daughterboard, such as A:A on an N210")


def usual_rate(front_end: str, args: argparse.Namespace, sample_rate: float = math.inf) -> float:
    """Return the usual sample rate, in S/s, of the front end of that name with these flags.

    A carrier has a radio's, so that recordings and radios agree on the default slot rate, unless
    the front end has been opened at a lower `sample_rate`.
    """
    kind = kind_of(front_end)[0]
    if kind in RADIOS:
        return _RADIO_RATE
    if args.carrier is None or kind == "audio":
        return SOUND_CARD_RATE
    return min(_RADIO_RATE, sample_rate)


def settings(args: argparse.Namespace, rate: float) -> Settings:
    """Return what the flags ask of a front end. `rate`, in S/s, stands in for --sample-rate."""
    if (channel := getattr(args, "channel", None)) is not None:
        checks.whole("--channel", channel, 1)
    slot_rate = getattr(args, "slot_rate", None)
    if args.carrier is not None and slot_rate is not None:  # room to tune beside the carrier
        rate = max(rate, SAMPLES_PER_SLOT * slot_rate)
    return Settings(
        rate,
        sample_rate=args.sample_rate,
        channel=channel,
        gain=args.gain,
        antenna=args.antenna,
        subdev=args.subdev,
        carrier=args.carrier,
        centre=args.centre,
        format=args.format,
        slot_rate=slot_rate,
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


def warn(sentences: Iterable[str]) -> None:
    """Give each of the `sentences` as a warning, even under --quiet: they tell of losses."""
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=2)


def flags(args: argparse.Namespace) -> list[str]:
    """Return the front end's flags that `args` holds, as words for another command line."""
    names = ("sample_rate", "format", "channel", "carrier", "centre", "gain", "antenna", "subdev")
    words = []
    for name in names:
        if (value := getattr(args, name, None)) is not None:
            words += [
                f"--{name.replace('_', '-')}",
                value if isinstance(value, str) else f"{value:.12g}",
            ]
    return words
