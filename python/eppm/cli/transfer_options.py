# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `send` and `receive` share, and the rates that follow from them."""

import argparse
import os
from collections.abc import Callable
from typing import Any

from .. import checks
from ..files.quantities import parse_quantity
from ..link.frontends import RADIOS, Settings, kind_of
from ..link.packets import SAMPLES_PER_SLOT, SOUND_CARD_RATE
from ..schemes.interleaving.design import InterleaverDesign
from .options import explained, quantity

DEVICES = "audio[:DEVICE], uhd[:ARGS], soapy:ARGS or zmq:[HOST:]PORT"

_RADIO_RATE = 1e6
_LEAST_SAMPLES_A_SLOT = 2
_MOST_SAMPLES_A_SLOT = 10_000


def positive(unit: str) -> Callable[[str], float]:
    """Return an argument type for a quantity above zero."""

    return explained(lambda text: checks.positive("it", parse_quantity(text, unit)))


def interleaving(text: str | None) -> dict[str, Any]:
    """Return the packet blocks' arguments for --interleaver. A saved design brings its code."""
    if text is None:
        return {}
    slots = text.strip("[]() ").replace(",", " ").split()
    if slots and all(slot.isdecimal() and len(slot) < 6 for slot in slots):
        return {"permutation": list(map(int, slots))}
    if not os.path.exists(text):
        raise ValueError(f"--interleaver {text}: neither a file nor a list of slot numbers")
    design = InterleaverDesign.load(text)
    return {"permutation": design.permutation, "scheme": design.code}


def add_link_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the rates, and the settings of a radio."""
    parser.add_argument("-q", "--quiet", action="store_true", help="print nothing but errors")
    parser.add_argument(
        "--interleaver",
        metavar="DESIGN",
        help="a file from 'gr-eppm interleaver --out', or a list such as 0,1,2,3,5,4,8,10,9,6,7; "
        "the same at both ends",
    )
    rates = parser.add_argument_group("rates")
    rates.add_argument(
        "--slot-rate",
        type=positive("slot/s"),
        metavar="RATE",
        help="slots a second, the same at both ends (default: 12k, or 250k on a radio)",
    )
    rates.add_argument(
        "--sample-rate",
        type=positive("S/s"),
        metavar="RATE",
        help="samples a second (default: a recording's own; else 48k, or 1M on a radio, or "
        "4 samples a slot where that is too few)",
    )
    radio = parser.add_argument_group("uhd and soapy")
    radio.add_argument("--gain", type=quantity("dB"), metavar="DB", help="gain in dB")
    radio.add_argument("--antenna", metavar="NAME", help="connector, such as A on an X300")
    radio.add_argument("--subdev", metavar="SPEC", help="daughterboard, such as A:A on an N210")


def profile(front_end: str, args: argparse.Namespace) -> tuple[float, Settings]:
    """Return the slot rate, and what to ask of the front end."""
    rate = _RADIO_RATE if kind_of(front_end)[0] in RADIOS else SOUND_CARD_RATE
    slot_rate = args.slot_rate or rate / SAMPLES_PER_SLOT
    if rate < _LEAST_SAMPLES_A_SLOT * slot_rate:
        rate = SAMPLES_PER_SLOT * slot_rate
    if (channel := getattr(args, "channel", None)) is not None:
        checks.whole("--channel", channel, 1)
    return slot_rate, Settings(
        rate, args.sample_rate, channel, args.gain, args.antenna, args.subdev
    )


def check_rates(sample_rate: float, slot_rate: float) -> None:
    """Refuse a pair of rates that can carry no packets, in the words of the options."""
    if not _LEAST_SAMPLES_A_SLOT <= sample_rate / slot_rate <= _MOST_SAMPLES_A_SLOT:
        raise ValueError(
            f"no packets fit {sample_rate:,.0f} S/s at {slot_rate:,.0f} slots/s: a slot needs "
            f"{_LEAST_SAMPLES_A_SLOT} to {_MOST_SAMPLES_A_SLOT:,} samples; check --slot-rate"
        )
