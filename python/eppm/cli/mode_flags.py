# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that choose the packets' mode. `mode_options` works out what they mean."""

import argparse

from .. import _native
from ..link.modem.settings import FEC_RATES, PULSES
from ..link.transfer.pieces import DEFAULT_PIECE_BYTES, HEADER_BYTES
from ..schemes.names import parse_scheme
from .options import explained, quantity
from .transfer_options import positive

LARGEST_PIECE = _native.MAX_PAYLOAD - HEADER_BYTES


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


def add_light_arguments(parser: argparse.ArgumentParser, title: str) -> argparse._ArgumentGroup:
    """Add the flags for the lamp's level and drive, in a group with this `title`."""
    group = parser.add_argument_group(title)
    group.add_argument(
        "--dimming", type=quantity(), metavar="LEVEL", help="mean light, 0.05 to 0.95"
    )
    group.add_argument(
        "--amplitude",
        type=quantity(),
        metavar="A",
        help="from dark to peak, of full scale (default: 0.8)",
    )
    group.add_argument(
        "--bias", type=quantity(), metavar="B", help="the level of dark (default: 0)"
    )
    return group


def add_send_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags for the packets and the light, and those that the receiver must be given."""
    packets = parser.add_argument_group("packets (the receiver follows by itself)")
    packets.add_argument(
        "--air-format",
        type=int,
        choices=(1, 2),
        help="2 is faster and free of flicker; receivers of release 1.0 know only 1 "
        "(default: 1, unless a flag marked [2] is given)",
    )
    packets.add_argument(
        "--bit-rate",
        type=positive("bit/s"),
        metavar="RATE",
        help="[2] pick the most robust code, FEC and slot rate that carry a file this fast",
    )
    packets.add_argument(
        "--two-level",
        action="store_true",
        help="with --bit-rate: for a driver that only switches on and off",
    )
    packets.add_argument(
        "--code",
        type=explained(parse_scheme),
        metavar="SCHEME",
        help="Q,K,λ such as 11,5,2; ppm:Q; or Q,K,λ:KIND:N for multilevel (KIND I, II or II+idle)",
    )
    fec = packets.add_mutually_exclusive_group()
    fec.add_argument(
        "--fec",
        type=str.lower,
        choices=FEC_RATES,
        help="[2] the rate of the LDPC code (default: 1/2)",
    )
    fec.add_argument("--no-fec", action="store_true", help="twice the speed, less margin")
    packets.add_argument(
        "--packet-size",
        type=int,
        metavar="BYTES",
        help=f"bytes of the file in a packet, up to {LARGEST_PIECE} (default: "
        f"{DEFAULT_PIECE_BYTES}; in air format 2, more for a faster mode)",
    )
    packets.add_argument(
        "--overlap",
        type=int,
        default=1,
        metavar="SLOTS",
        help="the width of each pulse (default: 1)",
    )
    packets.add_argument(
        "--pulse",
        type=str.lower,
        choices=PULSES,
        default=PULSES[0],
        help="rect holds each overlapped pulse; led [2] drives only its first slot, and leaves the "
        "rest to the LED (default: rect)",
    )
    packets.add_argument(
        "--pace",
        type=int,
        metavar="SLOTS",
        help="[2] slots in each chip of the preamble and header: 1, 2, 4 and so on to 256, more "
        "for noise or a slow LED (default: to suit the code)",
    )
    group = add_light_arguments(parser, "light")
    group.add_argument(
        "--predistortion",
        type=quantity(),
        metavar="B",
        help="undo an LED that gives (x - Bx²) / (1 - B) for the drive x; 'probe' measures B",
    )
    group.add_argument("--burst", action="store_true", help="go dark between packets")
    add_receive_arguments(parser)
