# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that choose the packets' mode, and the packet blocks' arguments that follow from them.

Throughout, `args` holds the parsed flags, and `usual_rate` is the front end's usual sample rate in
S/s: 48,000, or 1,000,000 on a radio. The default slot rate is a quarter of it.
"""

import argparse
import os
from dataclasses import dataclass
from typing import Any

from .. import checks
from ..link.packets import MAX_PAYLOAD, SAMPLES_PER_SLOT
from ..link.transfer.pieces import DEFAULT_PIECE_BYTES, HEADER_BYTES
from ..schemes.interleaving.design import InterleaverDesign
from ..schemes.names import parse_scheme
from .options import explained, quantity
from .transfer_options import positive

_LARGEST_PIECE = MAX_PAYLOAD - HEADER_BYTES
_WIDEST_PULSE = 256
_LEAST_SAMPLES_A_SLOT = 2
_MOST_SAMPLES_A_SLOT = 10_000


@dataclass(frozen=True)
class SendMode:
    """Slots a second, the file's bytes in a packet, and the keyword arguments of `packet_tx`.

    The sender adds `samples_per_slot`, `continuous` and `padding`, which depend on the front end.
    """

    slot_rate: float
    packet_size: int
    options: dict[str, Any]


@dataclass(frozen=True)
class ReceiveMode:
    """Slots a second, and the keyword arguments of `packet_rx` but for `samples_per_slot`."""

    slot_rate: float
    options: dict[str, Any]


def add_receive_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that must be the same at both ends."""
    both = parser.add_argument_group("the same at both ends")
    both.add_argument(
        "--slot-rate",
        type=positive("slot/s"),
        metavar="RATE",
        help="slots a second (default: 12k, or 250k on a radio)",
    )
    both.add_argument(
        "--interleaver",
        metavar="DESIGN",
        help="a file from 'gr-eppm interleaver --out', or a list such as 0,1,2,3,5,4,8,10,9,6,7",
    )


def add_send_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags for the packets and the light, and those that the receiver must be given."""
    packets = parser.add_argument_group("packets (the receiver follows by itself)")
    packets.add_argument(
        "--packet-size",
        type=int,
        default=DEFAULT_PIECE_BYTES,
        metavar="BYTES",
        help=f"bytes of the file in a packet, up to {_LARGEST_PIECE} (default: %(default)s)",
    )
    packets.add_argument("--no-fec", action="store_true", help="twice the speed, less margin")
    packets.add_argument(
        "--overlap",
        type=int,
        default=1,
        metavar="SLOTS",
        help="the width of each pulse (default: 1)",
    )
    packets.add_argument(
        "--code",
        type=explained(parse_scheme),
        metavar="SCHEME",
        help="Q,K,λ such as 11,5,2; ppm:Q; or Q,K,λ:KIND:N for multilevel (KIND I, II or II+idle)",
    )
    light = parser.add_argument_group("light")
    light.add_argument(
        "--dimming", type=quantity(), metavar="LEVEL", help="mean light, 0.05 to 0.95"
    )
    light.add_argument(
        "--amplitude",
        type=quantity(),
        metavar="A",
        help="from dark to peak, of full scale (default: 0.8)",
    )
    light.add_argument(
        "--bias", type=quantity(), metavar="B", help="the level of dark (default: 0)"
    )
    light.add_argument("--burst", action="store_true", help="go dark between packets")
    add_receive_arguments(parser)


def _interleaving(text: str | None) -> dict[str, Any]:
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


def _check_rates(sample_rate: float, slot_rate: float) -> None:
    if not _LEAST_SAMPLES_A_SLOT <= sample_rate / slot_rate <= _MOST_SAMPLES_A_SLOT:
        raise ValueError(
            f"no packets fit {sample_rate:,.0f} S/s at {slot_rate:,.0f} slots/s: a slot needs "
            f"{_LEAST_SAMPLES_A_SLOT} to {_MOST_SAMPLES_A_SLOT:,} samples; check --slot-rate"
        )


def _slot_rate(args: argparse.Namespace, usual_rate: float) -> float:
    return float(args.slot_rate or usual_rate / SAMPLES_PER_SLOT)


def rate_to_ask(args: argparse.Namespace, usual_rate: float) -> float:
    """Return the sample rate to open the front end at, where neither user nor file gives one."""
    slot_rate = _slot_rate(args, usual_rate)
    enough = usual_rate >= _LEAST_SAMPLES_A_SLOT * slot_rate
    return usual_rate if enough else SAMPLES_PER_SLOT * slot_rate


def sending(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> SendMode:
    """Return the mode for a sink that has been opened at `sample_rate` S/s, or raise ValueError."""
    checks.whole("--packet-size", args.packet_size, 1, _LARGEST_PIECE)
    checks.whole("--overlap", args.overlap, 1, _WIDEST_PULSE)
    if args.amplitude == 0:
        raise ValueError("--amplitude 0 would send nothing")
    slot_rate = _slot_rate(args, usual_rate)
    _check_rates(sample_rate, slot_rate)
    names = ("dimming", "amplitude", "bias", "overlap")
    chosen = {name: value for name in names if (value := getattr(args, name)) is not None}
    if args.code is not None:
        chosen["scheme"] = args.code
    options = {"fec": not args.no_fec, **_interleaving(args.interleaver), **chosen}
    return SendMode(slot_rate, args.packet_size, options)


def receiving(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> ReceiveMode:
    """Return the mode for a source of `sample_rate` S/s, or raise ValueError."""
    slot_rate = _slot_rate(args, usual_rate)
    _check_rates(sample_rate, slot_rate)
    return ReceiveMode(slot_rate, _interleaving(args.interleaver))
