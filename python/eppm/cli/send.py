# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file as packets, to a recording, a sound card, a radio or ZeroMQ.

examples:
  gr-eppm send photo.jpg --to tx.wav --air-format 2
  gr-eppm send photo.jpg --to audio --bit-rate 20k
  gr-eppm send photo.jpg --to audio --repeat forever --dimming 30%
  gr-eppm send photo.jpg --to soapy:driver=hackrf --carrier 5M --gain 30
"""

import argparse
from pathlib import Path

from .. import checks
from ..files.atomic import check_outputs
from ..files.quantities import format_quantity, parse_quantity
from ..link.frontends import open_sink
from ..link.frontends.running import interruptions
from ..link.transfer.pieces import Cutter, seekable
from ..link.transfer.sender import Sender
from . import mode_flags, mode_options, transfer_options
from .progress import status_line


def _repeat(text: str) -> int | None:
    try:
        return None if text.lower() == "forever" else checks.whole("it", parse_quantity(text), 1)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a whole number from 1, or 'forever', not {text}"
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument("file", metavar="FILE", help="the file to send, or - for standard input")
    parser.add_argument(
        "--to",
        required=True,
        metavar="WHERE",
        help="a .wav, .flac, .csv, .f32, .s16, .cs8, .cf32, .sigmf or like file; a named pipe, or "
        f"- for standard output; {transfer_options.DEVICES}",
    )
    parser.add_argument(
        "--repeat",
        type=_repeat,
        default=1,
        metavar="N",
        help="send it N times, or 'forever', so that a receiver can fill gaps (default: 1)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print nothing but errors")
    mode_flags.add_send_arguments(parser)
    transfer_options.add_front_end_arguments(parser, receives=False)


def _progress(sender: Sender) -> str:
    if sender.total is None:
        return f"sent {sender.packets():,} packets; Ctrl-C stops"
    return f"sent {sender.packets():,} of {sender.total:,} packets"


def run(args: argparse.Namespace) -> int:
    """Send the file."""
    target = transfer_options.file_behind(args.to, written=True)
    check_outputs(
        target, inputs=(transfer_options.STANDARD_INPUT if args.file == "-" else args.file,)
    )
    usual_rate = transfer_options.usual_rate(args.to, args)
    settings = transfer_options.settings(args, mode_options.rate_to_ask(args, usual_rate))
    with (
        seekable(None if args.file == "-" else Path(args.file)) as stream,
        open_sink(args.to, settings) as sink,
        interruptions() as interrupted,
    ):
        if args.repeat is None and not sink.endless:
            raise ValueError("--repeat forever would fill the disk; give a number")
        usual_rate = transfer_options.usual_rate(args.to, args, sink.sample_rate)
        mode = mode_options.sending(args, usual_rate, sink.sample_rate)
        if mode.slot_rate > sink.fastest:
            raise ValueError(
                f"{format_quantity(mode.slot_rate, 'slot/s')} does not fit around the carrier: "
                f"give --slot-rate {sink.fastest:.6g} or less, or a higher --sample-rate"
            )
        pieces = Cutter(stream, mode.packet_size)
        sender = Sender(
            pieces, sink, mode.slot_rate, repeat=args.repeat, burst=args.burst, **mode.options
        )
        with status_line(lambda: _progress(sender), args.quiet) as update:
            sender.run(interrupted, update)
        if interrupted.is_set() and args.repeat is not None:
            raise KeyboardInterrupt
    transfer_options.warn(sink.warnings())
    transfer_options.reporter(args, target)(
        f"sent {pieces.transfer.size:,} bytes to {args.to} in {sender.packets():,} packets: "
        f"{sender.samples() / sink.sample_rate:.4g} s at {sink.sample_rate:,.0f} S/s and "
        f"{mode.slot_rate:,.0f} slots/s{', ' * bool(sink.detail)}{sink.detail}",
        *mode.notes,
        *["the reader left before the end of the samples"] * sender.reader_left,
        f"SHA-256 {pieces.digest.hex()}",
    )
    return 0
