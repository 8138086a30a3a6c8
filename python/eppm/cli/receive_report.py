# SPDX-License-Identifier: GPL-3.0-or-later
"""What `receive` says: its progress, its result, and why a file did not come."""

from ..link.frontends import Source
from ..link.transfer.assembly import Assembler, PartialFile
from ..link.transfer.receiver import Quality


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
    polarity = "inverted" if quality.inverted else "upright"
    facts = [
        _signal(quality),
        polarity,
        f"channel {quality.channel}",
        source.detail(quality.channel),
    ]
    return (
        f"link: {', '.join(filter(None, facts))}; {quality.packets:,} good packets, "
        f"{quality.bad_headers:,} bad headers, {quality.bad_crcs:,} bad CRCs"
    )


def summary(
    source: Source, assembler: Assembler, quality: Quality, unfinished: list[PartialFile]
) -> list[str]:
    """Return the lines that end a run, but for the error. `unfinished` has the fullest first."""
    lines = [_link(source, quality)] if quality.packets else []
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
    nothing: str,
) -> str:
    """Return why no file is whole. `nothing` says where no packets were found, if none were."""
    seen = source.diagnose()
    guess = None
    if unfinished:
        problem = unfinished[0].describe()
    elif ignored := assembler.describe_ignored():
        problem, seen = f"no file received; {ignored}", []
    elif quality.detections:
        problem = (
            f"no file received: {quality.detections:,} detections, {quality.bad_headers:,} bad "
            f"headers, {quality.bad_crcs:,} bad CRCs"
        )
        guess = (
            "the signal is too weak, clipped or cut short, or the two ends differ in --interleaver"
        )
    else:
        problem = nothing
        guess = None if seen or source.fault() else "check the signal and --slot-rate"
    detail = None if quality.packets else source.detail(quality.channel)
    parts = [source.fault(), problem, *seen, *source.warnings(), detail, guess]
    return "; ".join(dict.fromkeys(filter(None, parts)))
