# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording, a sound card, a radio or ZeroMQ, and check its digest.

examples:
  gr-eppm receive rx.wav --out photo.jpg
  gr-eppm receive scope.csv --out photo.jpg --slot-rate 1M
"""

import argparse
import math
import sys
from pathlib import Path

from ..files.atomic import STANDARD_OUTPUT, check_outputs
from ..link.frontends import open_source
from ..link.transfer.assembly import DEFAULT_MAX_SIZE, Assembler, PartialFile
from ..link.transfer.receiver import Quality, Receiver
from ..link.transfer.running import interruptions
from . import mode_options, transfer_options
from .progress import status_line

_GAPS_LISTED = 100


def _target(name: str) -> Path:
    if name.endswith("/"):
        raise argparse.ArgumentTypeError(f"{name} names a folder; give the name of a file")
    return STANDARD_OUTPUT if name == "-" else Path(name)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "source",
        metavar="FROM",
        help=f"a .wav, .flac, .f32, SigMF or oscilloscope .csv file, {transfer_options.DEVICES}",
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


def _signal(quality: Quality) -> str:
    return f"SNR {quality.snr_db:.1f} dB, clock {round(quality.clock_ppm):+d} ppm"


def _progress(assembler: Assembler, quality: Quality) -> str:
    damaged = f"{quality.bad_headers + quality.bad_crcs:,} damaged"
    if not (best := assembler.best()):
        return f"listening: {damaged}"
    have, count = best.have.count, best.transfer.count
    return f"{100 * have // count}%: {have:,} of {count:,} packets, {_signal(quality)}, {damaged}"


def _link_report(quality: Quality) -> str:
    polarity = "inverted" if quality.inverted else "upright"
    return (
        f"link: {_signal(quality)}, {polarity}, channel {quality.channel}; {quality.packets:,} "
        f"good packets, {quality.bad_headers:,} bad headers, {quality.bad_crcs:,} bad CRCs"
    )


def _what_is_wrong(partial: PartialFile) -> str:
    transfer, kept = partial.transfer, f"what came is kept in {partial.path}"
    if not partial.missing():
        return f"every packet came, but the file's digest is wrong; {kept}"
    gaps = partial.have.gaps(transfer.count)
    names = [f"{gap[0]}" if len(gap) == 1 else f"{gap[0]}-{gap[-1]}" for gap in gaps[:_GAPS_LISTED]]
    more = f" and {len(gaps) - len(names):,} more gaps" if len(gaps) > len(names) else ""
    return (
        f"missing {partial.missing():,} of {transfer.count:,} packets (numbered from 0, "
        f"{transfer.piece_bytes} bytes each): {', '.join(names)}{more}; {kept}"
    )


def _why_nothing(assembler: Assembler, quality: Quality, slot_rate: float) -> str:
    if assembler.ignored:
        reasons = (f"{count:,} {reason}" for reason, count in assembler.ignored.most_common(3))
        return f"no file received; packets ignored: {', '.join(reasons)}"
    if quality.detections:
        return (
            f"no file received: {quality.detections:,} detections, {quality.bad_headers:,} bad "
            f"headers, {quality.bad_crcs:,} bad CRCs; the signal is too weak, clipped or cut "
            "short, or the two ends differ in --interleaver"
        )
    return f"no packets found at {slot_rate:,.0f} slots/s; check the signal and --slot-rate"


def run(args: argparse.Namespace) -> int:
    """Receive one file."""
    check_outputs(args.out, inputs=(args.source,))
    assembler = Assembler(args.out, int(args.max_size))
    report = sys.stderr if args.out == STANDARD_OUTPUT else sys.stdout
    usual_rate = transfer_options.usual_rate(args.source, args)
    settings = transfer_options.settings(args, mode_options.rate_to_ask(args, usual_rate))
    source = open_source(args.source, settings)
    mode = mode_options.receiving(args, usual_rate, source.sample_rate)
    receiver = Receiver(source, assembler, mode.slot_rate, **mode.options)
    with interruptions() as interrupted:
        try:
            with status_line(
                lambda: _progress(assembler, receiver.quality()), args.quiet
            ) as update:
                receiver.run(interrupted, update, args.timeout)
        finally:
            unfinished = assembler.close()

    quality, whole = receiver.quality(), assembler.whole
    lines = [_link_report(quality)] if quality.packets else []
    if whole:
        lines.append(f"received {whole.transfer.size:,} bytes into {args.out}")
        lines.append(f"SHA-256 {whole.digest.hex()} matches")
    others = unfinished if whole else unfinished[1:]
    lines += [f"another file: {_what_is_wrong(partial)}" for partial in others]
    if lines and not args.quiet:
        print("\n".join(lines), file=report, flush=True)
    if whole:
        return 0
    problems = [fault] if (fault := source.fault()) else []
    problems += map(_what_is_wrong, unfinished[:1])
    raise RuntimeError("; ".join(problems) or _why_nothing(assembler, quality, mode.slot_rate))
