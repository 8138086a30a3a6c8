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
from typing import BinaryIO

from ..files.atomic import check_outputs
from ..link.frontends import kind_of, open_sink
from ..link.transfer.pieces import Cutter
from ..link.transfer.running import interruptions
from ..link.transfer.sender import Sender
from . import mode_options, transfer_options
from .progress import status_line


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
    parser.add_argument("-q", "--quiet", action="store_true", help="print nothing but errors")
    mode_options.add_send_arguments(parser)
    transfer_options.add_front_end_arguments(parser, receives=False)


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


def _progress(sender: Sender) -> str:
    if sender.total is None:
        return f"sent {sender.packets():,} packets; Ctrl-C stops"
    return f"sent {sender.packets():,} of {sender.total:,} packets"


def run(args: argparse.Namespace) -> int:
    """Send the file."""
    if kind_of(args.to)[0] == "file":
        check_outputs(args.to, inputs=(args.file,))
    usual_rate = transfer_options.usual_rate(args.to, args)
    settings = transfer_options.settings(args, mode_options.rate_to_ask(args, usual_rate))
    with (
        _seekable(args.file) as stream,
        open_sink(args.to, settings) as sink,
        interruptions() as interrupted,
    ):
        if args.repeat is None and not sink.live:
            raise ValueError("--repeat forever would fill the disk; give a number")
        mode = mode_options.sending(args, usual_rate, sink.sample_rate)
        pieces = Cutter(stream, mode.packet_size)
        sender = Sender(
            pieces, sink, mode.slot_rate, repeat=args.repeat, burst=args.burst, **mode.options
        )
        with status_line(lambda: _progress(sender), args.quiet) as update:
            sender.run(interrupted, update)
        if interrupted.is_set() and args.repeat is not None:
            raise KeyboardInterrupt
    if not args.quiet:
        print(
            f"sent {pieces.transfer.size:,} bytes to {args.to} in {sender.packets():,} packets: "
            f"{sender.samples() / sink.sample_rate:.4g} s at {sink.sample_rate:,.0f} S/s and "
            f"{mode.slot_rate:,.0f} slots/s\nSHA-256 {pieces.digest.hex()}"
        )
    return 0
