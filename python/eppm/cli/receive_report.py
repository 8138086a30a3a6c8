# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive` says: its progress, its result, and why a file did not come."""

from dataclasses import dataclass

from ..files.quantities import format_quantity
from ..link.frontends import Source
from ..link.transfer.assembly import Assembler, PartialFile
from ..link.transfer.receiver import Quality


@dataclass(frozen=True)
class Rates:
    """The slot rate that was last `tried`, whether all were `searched`, and another one `found`."""

    tried: float | None
    searched: bool
    found: float | None

    def nothing(self) -> str:
        """Say where no packets were found."""
        if self.tried is None:
            return "no packets found at any slot rate"
        return (
            f"no packets found at {self.tried:,.0f} slots/s{' or any other rate' * self.searched}"
        )


def _signal(quality: Quality) -> str:
    return f"SNR {quality.snr_db:.1f} dB, clock {round(quality.clock_ppm):+d} ppm"


def progress(source: Source, assembler: Assembler, quality: Quality) -> str:
    """Return the status line. A live source's losses are told as they happen."""
    parts = [f"{quality.bad_headers + quality.bad_crcs:,} damaged"]
    if source.again is None:
        parts += source.warnings()
    rest = "; ".join(parts)
    if not (best := assembler.best()):
        return f"listening: {rest}"
    have, count = best.have.count, best.transfer.count
    return f"{100 * have // count}%: {have:,} of {count:,} packets, {_signal(quality)}, {rest}"


def _link(source: Source, quality: Quality) -> str:
    # A carrier's demodulator gives the light with either sign, so polarity says nothing there.
    path = source.detail(quality.channel) or ("inverted" if quality.inverted else "upright")
    return (
        f"link: {_signal(quality)}, {path}, channel {quality.channel}; "
        f"{quality.packets:,} good packets, "
        f"{quality.bad_headers:,} bad headers, {quality.bad_crcs:,} bad CRCs"
    )


def summary(
    source: Source, assembler: Assembler, quality: Quality, unfinished: list[PartialFile]
) -> list[str]:
    """Return the lines that end a run, but for the error. `unfinished` has the fullest first."""
    lines = [_link(source, quality)] if quality.packets else []
    if quality.lamps:
        lamps = (f"{format_quantity(hz, 'Hz')} (swing {swing:.2g})" for hz, swing in quality.lamps)
        lines.append(f"other lamps, cancelled: {', '.join(lamps)}")
    if whole := assembler.whole:
        lines.append(f"received {whole.transfer.size:,} bytes into {assembler.target}")
        lines.append(f"SHA-256 {whole.digest.hex()} matches")
    lines += [f"another file: {each.describe()}" for each in unfinished[0 if whole else 1 :]]
    if assembler.best() and (ignored := assembler.describe_ignored()):
        lines.append(ignored)
    return lines


def failure(
    source: Source,
    assembler: Assembler,
    quality: Quality,
    unfinished: list[PartialFile],
    rates: Rates,
) -> str:
    """Return why no file is whole, with what was seen in the samples and what to do."""
    seen = source.diagnose()
    advice = None
    if unfinished:
        problem = unfinished[0].describe()
    elif ignored := assembler.describe_ignored():
        problem, seen = f"no file received; {ignored}", []
    elif rates.found and rates.tried:
        problem = f"no file received at {rates.tried:,.0f} slots/s"
    elif quality.detections:
        problem = (
            f"no file received: {quality.detections:,} detections, {quality.bad_headers:,} bad "
            f"headers, {quality.bad_crcs:,} bad CRCs"
        )
        advice = (
            "the signal is too weak, clipped or cut short, or the two ends differ in --interleaver"
        )
    else:
        problem = rates.nothing()
        if not seen and not source.fault():
            advice = "check the signal" + " and --slot-rate" * (not rates.searched)
            if rates.tried and rates.tried > source.sample_rate:
                advice += "; with fewer samples than slots, only --pulse led gets through"
    if advice:
        advice = "; ".join([*source.advice, advice])
    if rates.found:
        advice = f"the packets seem to need --slot-rate {rates.found:.6g}"
    detail = None if quality.packets else source.detail(quality.channel)
    parts = [source.fault(), problem, *seen, *source.warnings(), detail, advice]
    return "; ".join(dict.fromkeys(filter(None, parts)))
