# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording, a sound card, a radio or ZeroMQ, and check its digest.

examples:
  gr-eppm receive rx.wav --out photo.jpg
  gr-eppm receive scope.csv --out photo.jpg
  rtl_sdr -f 124.5M -s 2.4M - | gr-eppm receive - --out photo.jpg --format cu8 \\
      --sample-rate 2.4M --centre 124.5M --carrier 125M
  arecord -f S16_LE -r 48000 | gr-eppm receive - --out photo.jpg
"""

import argparse
import math
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ..files.atomic import STANDARD_OUTPUT, check_outputs
from ..link.frontends import Source, open_source
from ..link.frontends.running import interruptions
from ..link.packets import SAMPLES_PER_SLOT
from ..link.transfer.assembly import DEFAULT_MAX_SIZE, Assembler, PartialFile
from ..link.transfer.inspection import Liveliest, liveliness, scanned, slot_rate_in
from ..link.transfer.receiver import Quality, Receiver
from . import mode_flags, mode_options, receive_report, transfer_options
from .progress import status_line

_TRACKED_CLOCK = 0.002  # `packet_rx` follows an error this small with room to spare
_WORST_CLOCK = 0.05  # a rate any further from --slot-rate is another sender's, and is only named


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
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="if no file arrives whole, draw what was seen"
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print nothing but errors")
    mode_flags.add_receive_arguments(parser)
    transfer_options.add_front_end_arguments(parser, receives=True)


class _Reception:
    """The attempts to get a file from one source: at the rate of the flags, and at one found."""

    def __init__(self, args: argparse.Namespace, assembler: Assembler) -> None:
        self._args, self._assembler = args, assembler
        self._report = transfer_options.reporter(args, args.out)
        usual_rate = transfer_options.usual_rate(args.source, args)
        self._settings = transfer_options.settings(args, mode_options.rate_to_ask(args, usual_rate))
        self._source = open_source(args.source, self._settings)
        self._usual_rate = transfer_options.usual_rate(args.source, args, self._source.sample_rate)
        self._seen = Liveliest(len(self._source.ports))
        self._quality = Quality(self._source.channels[0])
        self._tried: float | None = None
        self._found: float | None = None
        self._searched = False

    def run(self) -> None:
        """Receive until a file is whole, or nothing more can be tried."""
        given, again = self._args.slot_rate, self._source.again
        if again is None:
            self._report(self._source.describe())
        try:
            mode = self._mode(given)
        except ValueError:
            if given or again is None:
                raise
            mode = self._mode(self._source.sample_rate / SAMPLES_PER_SLOT)  # for its options
        else:
            if not self._listen(self._watched(self._source), mode) and again:
                return
        if self._assembler.whole:
            return
        self._found = self._other_rate(mode)
        if self._found and again and abs(self._found / (given or self._found) - 1) < _WORST_CLOCK:
            self._report(f"found packets at {self._found:,.0f} slots/s")
            self._source = again(replace(self._settings, slot_rate=self._found))
            self._listen(self._source, self._mode(self._found))
            self._found = None

    def conclude(self, unfinished: list[PartialFile]) -> None:
        """Print the result, and raise RuntimeError with the cause if no file is whole."""
        source, facts = self._source, (self._assembler, self._quality, unfinished)
        if source.again is not None:  # its length may be known only now
            self._report(source.describe())
        self._report(*receive_report.summary(source, *facts))
        if self._assembler.whole:
            transfer_options.warn(source.warnings())
            return
        if self._args.plot:
            self._draw()
        rates = receive_report.Rates(self._tried, self._searched, self._found)
        raise RuntimeError(receive_report.failure(source, *facts, rates))

    def _draw(self) -> None:
        """Draw the channel that came nearest to a packet, or else the liveliest."""
        from ..lab.plots.bench import draw_capture  # SciPy and Matplotlib are slow to load

        kept = dict(zip(self._source.channels, self._seen.kept(), strict=True))
        liveliest = max(kept, key=lambda number: liveliness(kept[number]))
        channel = self._quality.channel if self._quality.detections else liveliest
        slot_rate = self._found or self._tried or self._source.sample_rate / SAMPLES_PER_SLOT
        try:
            draw_capture(kept[channel], self._source.sample_rate, slot_rate, self._args.plot)
        except OSError as error:  # it must not hide why the file is missing
            transfer_options.warn([f"{self._args.plot}: {error.strerror}"])
        else:
            self._report(f"drew channel {channel} into {self._args.plot}")

    def _watched(self, source: Source) -> Source:
        """On the first pass, keep a stretch of the samples if one may be needed."""
        needed = source.again is None or self._args.plot
        return self._seen.behind(source) if needed and self._tried is None else source

    def _mode(self, slot_rate: float | None) -> mode_options.ReceiveMode:
        args = argparse.Namespace(**vars(self._args) | {"slot_rate": slot_rate})
        return mode_options.receiving(args, self._usual_rate, self._source.sample_rate)

    def _listen(self, source: Source, mode: mode_options.ReceiveMode) -> bool:
        """Run a receiver, and return whether it got to the end of the samples."""
        receiver = Receiver(source, self._assembler, mode.slot_rate, **mode.options)
        with (
            interruptions() as interrupted,
            status_line(
                lambda: receive_report.progress(source, self._assembler, receiver.quality()),
                self._args.quiet,
            ) as update,
        ):
            ended = receiver.run(interrupted, update, self._args.timeout)
        self._tried, self._quality = mode.slot_rate, receiver.quality()
        return ended

    def _other_rate(self, mode: mode_options.ReceiveMode) -> float | None:
        """Return the slot rate that the packets have, if it is not the one that was tried."""
        source, found = self._source, None
        if self._quality.packets:
            found = mode.slot_rate * (1 + 1e-6 * self._quality.clock_ppm)
        else:
            with status_line(lambda: "looking for the slot rate", self._args.quiet) as update:
                parts = (
                    scanned(self._watched(source.again(self._settings)), update)
                    if source.again
                    else (each for each in self._seen.kept())
                )
                with closing(parts):
                    found = slot_rate_in(parts, source.sample_rate, mode.options)
            self._searched = source.again is not None
        same = found and self._tried and abs(found / self._tried - 1) < _TRACKED_CLOCK
        return None if same else found


def run(args: argparse.Namespace) -> int:
    """Receive one file."""
    check_outputs(args.out, args.plot, inputs=(transfer_options.file_behind(args.source),))
    if args.plot:
        from ..lab.plots.canvas import check_picture_path

        check_picture_path(args.plot)
    assembler = Assembler(args.out, int(args.max_size))
    reception = _Reception(args, assembler)
    try:
        reception.run()
    finally:
        with interruptions():
            unfinished = assembler.close()
    reception.conclude(unfinished)
    return 0
