# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording, a sound card, a radio or ZeroMQ, and check its digest.

examples:
  gr-eppm receive rx.wav --out photo.jpg
  gr-eppm receive scope.csv --out photo.jpg --slot-rate 1M
  arecord -f S16_LE -r 48000 | gr-eppm receive - --out photo.jpg
"""

import argparse
import math
from pathlib import Path

from ..files.atomic import STANDARD_OUTPUT, check_outputs
from ..link.frontends import open_source
from ..link.frontends.running import interruptions
from ..link.transfer.assembly import DEFAULT_MAX_SIZE, Assembler
from ..link.transfer.receiver import Receiver
from . import mode_options, receive_report, transfer_options
from .progress import status_line


def _target(name: str) -> Path:
    if name.endswith("/"):
        raise argparse.ArgumentTypeError(f"{name} names a folder; give the name of a file")
    return STANDARD_OUTPUT if name == "-" else Path(name)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "source",
        metavar="FROM",
        help="a sound file, bare samples, SigMF or an instrument's .csv; a named pipe, or - for "
        f"standard input; {transfer_options.DEVICES}",
    )
    parser.add_argument(
        "--out",
        required=True,
        type=_target,
        metavar="FILE",
        help="where a whole file goes, or - for standard output; "
        "an unfinished one is kept as FILE.partial",
    )
    parser.add_argument(
        "--timeout",
        type=transfer_options.positive("s"),
        default=math.inf,
        metavar="SECONDS",
        help="give up after this long with no packet (default: wait until Ctrl-C)",
    )
    parser.add_argument(
        "--max-size",
        type=transfer_options.positive("B"),
        default=DEFAULT_MAX_SIZE,
        metavar="BYTES",
        help="ignore files larger than this (default: 1G)",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print nothing but errors")
    mode_options.add_receive_arguments(parser)
    transfer_options.add_front_end_arguments(parser, receives=True)


def run(args: argparse.Namespace) -> int:
    """Receive one file."""
    check_outputs(args.out, inputs=(transfer_options.file_behind(args.source),))
    assembler = Assembler(args.out, int(args.max_size))
    report = transfer_options.reporter(args, args.out)
    usual_rate = transfer_options.usual_rate(args.source, args)
    settings = transfer_options.settings(args, mode_options.rate_to_ask(args, usual_rate))
    source = open_source(args.source, settings)
    if source.again is None:  # a recording's length may be known only once it has been read
        report(source.describe())
    usual_rate = transfer_options.usual_rate(args.source, args, source.sample_rate)
    mode = mode_options.receiving(args, usual_rate, source.sample_rate)
    receiver = Receiver(source, assembler, mode.slot_rate, **mode.options)
    with interruptions() as interrupted:
        try:
            with status_line(
                lambda: receive_report.progress(source, assembler, receiver.quality()), args.quiet
            ) as update:
                receiver.run(interrupted, update, args.timeout)
        finally:
            unfinished = assembler.close()

    quality = receiver.quality()
    if source.again is not None:
        report(source.describe())
    report(*receive_report.summary(source, assembler, quality, unfinished))
    if assembler.whole:
        transfer_options.warn(source.warnings())
        return 0
    nothing = f"no packets found at {mode.slot_rate:,.0f} slots/s"
    raise RuntimeError(receive_report.failure(source, assembler, quality, unfinished, nothing))
