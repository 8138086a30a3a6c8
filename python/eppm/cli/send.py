# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file as packets, to a recording, a sound card, a radio or ZeroMQ.

examples:
  gr-eppm send photo.jpg --to tx.wav
  gr-eppm send photo.jpg --to audio --repeat forever --dimming 30%
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from .. import checks
from ..files.atomic import check_outputs
from ..link.frontends import kind_of, open_sink
from ..link.packets import MAX_PAYLOAD
from ..link.transfer.pieces import DEFAULT_PIECE_BYTES, HEADER_BYTES, Cutter
from ..link.transfer.running import interruptions
from ..link.transfer.sender import Sender
from ..schemes.names import parse_scheme
from . import transfer_options
from .options import explained, quantity
from .progress import status_line

_LARGEST_PIECE = MAX_PAYLOAD - HEADER_BYTES
_WIDEST_PULSE = 256


def _repeat(text: str) -> int | None:
    if text == "forever":
        return None
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be 1 or more, or 'forever', not {text}")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("file", metavar="FILE", help="the file to send, or - for standard input")
    parser.add_argument(
        "--to",
        required=True,
        metavar="WHERE",
        help=f"a .wav, .flac, .f32, .sigmf-meta or .sigmf file, {transfer_options.DEVICES}",
    )
    parser.add_argument(
        "--repeat",
        type=_repeat,
        default=1,
        metavar="N",
        help="send it N times, or 'forever', so that a receiver can fill gaps (default: 1)",
    )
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
    parser.add_argument(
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
    transfer_options.add_link_arguments(parser)


@contextmanager
def _seekable(name: str) -> Iterator[BinaryIO]:
    """Open the input. It is read more than once, so a pipe is first copied to disk."""
    with nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb") as stream:
        if name != "-" and Path(name).is_file() and Path(name).stat().st_size:
            yield stream
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(stream, copy)
            yield copy


def _transmitter_options(args: argparse.Namespace) -> dict[str, Any]:
    names = ("dimming", "amplitude", "bias", "overlap")
    chosen = {name: value for name in names if (value := getattr(args, name)) is not None}
    if (scheme := args.code) is not None:
        chosen["scheme"] = scheme
    return {"fec": not args.no_fec, **transfer_options.interleaving(args.interleaver), **chosen}


def _progress(sender: Sender) -> str:
    if sender.total is None:
        return f"sent {sender.packets():,} packets; Ctrl-C stops"
    return f"sent {sender.packets():,} of {sender.total:,} packets"


def run(args: argparse.Namespace) -> int:
    """Send the file."""
    checks.whole("--packet-size", args.packet_size, 1, _LARGEST_PIECE)
    checks.whole("--overlap", args.overlap, 1, _WIDEST_PULSE)
    if args.amplitude == 0:
        raise ValueError("--amplitude 0 would send nothing")
    if kind_of(args.to)[0] == "file":
        check_outputs(args.to, inputs=(args.file,))
    slot_rate, settings = transfer_options.profile(args.to, args)
    transfer_options.check_rates(settings.rate, slot_rate)
    options = _transmitter_options(args)
    with _seekable(args.file) as stream:
        pieces = Cutter(stream, args.packet_size)
        with open_sink(args.to, settings) as sink, interruptions() as interrupted:
            if args.repeat is None and not sink.live:
                raise ValueError("--repeat forever would fill the disk; give a number")
            sender = Sender(
                pieces, sink, slot_rate, repeat=args.repeat, burst=args.burst, **options
            )
            with status_line(lambda: _progress(sender), args.quiet) as update:
                sender.run(interrupted, update)
            if interrupted.is_set() and args.repeat is not None:
                raise KeyboardInterrupt
    if not args.quiet:
        print(
            f"sent {pieces.transfer.size:,} bytes to {args.to} in {sender.packets():,} packets: "
            f"{sender.samples() / sink.sample_rate:.4g} s at {sink.sample_rate:,.0f} S/s and "
            f"{slot_rate:,.0f} slots/s\nSHA-256 {pieces.digest.hex()}"
        )
    return 0
