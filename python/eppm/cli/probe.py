# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure a channel, and advise the fastest link that it will carry.

Start the listener first, then send the test signal, which lasts 4 s on a sound card.

examples:
  gr-eppm probe audio
  gr-eppm probe --to audio
  gr-eppm probe heard.wav --plot channel.png
"""

import argparse
import dataclasses
import json
import math
import shlex
from pathlib import Path

import numpy as np

from ..files.atomic import check_outputs
from ..files.quantities import format_quantity
from ..lab.plots.bench import draw_channel
from ..lab.plots.canvas import check_picture_path
from ..link.frontends import open_sink, open_source, play
from ..link.modem.arrays import modulate_packets
from ..link.modem.settings import SAMPLES_PER_SLOT
from ..link.probe.advice import Advice, advise
from ..link.probe.findings import SOUND_CARD_RATES, Measurements, findings, measure
from ..link.probe.listening import listen
from ..link.probe.pattern import pattern
from . import mode_flags, mode_options, transfer_options

_FULL_SCALE = 32767 / 32768  # Some radios wrap at exactly 1.
_FAR_CLOCK_PPM = 2000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument(
        "source",
        nargs="?",
        metavar="FROM",
        help=f"listen to a recording, a pipe, - for standard input, {transfer_options.DEVICES}",
    )
    where.add_argument("--to", metavar="WHERE", help="send the test signal, as 'send --to' would")
    parser.add_argument(
        "--two-level",
        action="store_true",
        help="for a driver that only switches on and off; it uses no multilevel EPPM",
    )
    listening = parser.add_argument_group("listening")
    listening.add_argument("--json", action="store_true", help="print the report as JSON")
    listening.add_argument("--plot", type=Path, metavar="FILE", help="draw what was measured")
    listening.add_argument(
        "--timeout",
        type=transfer_options.positive("s"),
        default=math.inf,
        metavar="SECONDS",
        help="give up on a live source after this long (default: wait until Ctrl-C)",
    )
    mode_flags.add_light_arguments(parser, "light (a listener passes these on in its advice)")
    transfer_options.add_front_end_arguments(parser, receives=True)


def _send(args: argparse.Namespace) -> int:
    for flag in ("json", "plot", "channel"):
        if getattr(args, flag):
            raise ValueError(f"--{flag} is for the end that listens: gr-eppm probe FROM --{flag}")
    target = transfer_options.file_behind(args.to, written=True)
    check_outputs(target)
    amplitude, bias = 0.8 if args.amplitude is None else args.amplitude, args.bias or 0.0
    samples = np.clip(bias + amplitude * pattern(args.two_level), -_FULL_SCALE, _FULL_SCALE)
    settings = transfer_options.settings(args, transfer_options.usual_rate(args.to, args))
    with open_sink(args.to, settings) as sink:
        play(samples, sink)
    transfer_options.warn(sink.warnings())
    transfer_options.reporter(args, target)(
        f"sent the test signal to {args.to}: {len(samples) / sink.sample_rate:.3g} s at "
        f"{sink.sample_rate:,.0f} S/s. Listen to it with 'gr-eppm probe FROM'"
    )
    return 0


def _sender_has_carrier(args: argparse.Namespace, seen: Measurements, heard_rate: float) -> bool:
    """A sound card that is heard on a carrier, at another rate, sends plain light to an
    up-converter."""
    is_plain = seen.sample_rate in SOUND_CARD_RATES and seen.sample_rate != heard_rate
    return args.carrier is not None and not is_plain


def _flags(
    args: argparse.Namespace, advice: Advice, seen: Measurements, heard_rate: float
) -> tuple[list[str], list[str]]:
    """The flags of `send`, and those of `receive`."""
    choice = advice.choice
    slot_rate = seen.sample_rate / choice.ratio
    send = {
        "air-format": 2,
        "sample-rate": seen.sample_rate,
        "slot-rate": slot_rate,
        "code": choice.mode.scheme,
        "fec": choice.mode.fec,
        "pace": choice.pace,
        "packet-size": choice.piece_bytes,
        "predistortion": advice.predistortion or None,
        **{name: getattr(args, name) for name in ("dimming", "amplitude", "bias")},
    }
    if _sender_has_carrier(args, seen, heard_rate):
        send |= {"carrier": args.carrier, "centre": args.centre}
    if abs(seen.clock_ppm) > _FAR_CLOCK_PPM:
        slot_rate *= 1 + seen.clock_ppm / 1e6
    receive: dict[str, object] = {"slot-rate": slot_rate}
    # Left to itself, `receive` would ask such a front end for four samples a slot.
    usual_rate = transfer_options.usual_rate(args.source, args)
    if args.sample_rate is None and heard_rate == usual_rate < 2 * slot_rate:
        receive["sample-rate"] = heard_rate
    return _words(send), _words(receive) + transfer_options.flags(args)


def _words(flags: dict[str, object]) -> list[str]:
    return [
        word
        for name, value in flags.items()
        if value is not None
        for word in (f"--{name}", f"{value:.12g}" if isinstance(value, float) else str(value))
    ]


def _listen(args: argparse.Namespace) -> int:
    check_outputs(args.plot, inputs=(transfer_options.file_behind(args.source),))
    if args.plot:
        check_picture_path(args.plot)
    settings = transfer_options.settings(args, transfer_options.usual_rate(args.source, args))
    source = open_source(args.source, settings)
    if source.again is None and not args.json:
        print(f"listening to {source.describe()}", flush=True)
    heard = listen(source, args.timeout)
    transfer_options.warn(source.warnings())
    if heard is None:
        causes = [*filter(None, [source.fault()]), *source.diagnose()]
        hint = "it must hold all that 'gr-eppm probe --to WHERE' sends, and above the noise"
        raise RuntimeError(f"no test signal in {source.describe()}: {'; '.join(causes) or hint}")

    seen = measure(heard.channel, heard.samples, source.sample_rate)
    least_ratio = SAMPLES_PER_SLOT if _sender_has_carrier(args, seen, source.sample_rate) else 1
    advice = advise(
        heard.channel, two_level=args.two_level, dimming=args.dimming, least_ratio=least_ratio
    )
    if args.plot:
        draw_channel(heard.channel, seen, args.plot)
    send, receive = _flags(args, advice, seen, source.sample_rate) if advice else ([], [])
    bit_rate = advice.bits_per_sample * seen.sample_rate if advice else 0.0
    if args.json:
        report = {"version": 1, "channel": heard.number, **dataclasses.asdict(seen)}
        report["remedies"] = {each.topic: each.remedy for each in findings(seen)}
        print(
            json.dumps(report | {"send": send, "receive": receive, "bit_rate": bit_rate}, indent=2)
        )
    else:
        if source.again is not None:
            print(source.describe() + f"; channel {heard.number}" * (len(source.channels) > 1))
        for topic, what, remedy in findings(seen):
            print(f"{topic + ':':<14}{what} -> {remedy}")
        if advice:
            rate = format_quantity(float(f"{bit_rate:.3g}"), "bit/s")
            print(f"\nThe fastest link that will work carries {rate}:")
            print(f"  gr-eppm send FILE --to WHERE {shlex.join(send)}")
            print(f"  gr-eppm receive FROM --out FILE {shlex.join(receive)}")
    if not advice:
        raise RuntimeError("no mode of the link gets through this channel")
    return 0


def run(args: argparse.Namespace) -> int:
    """Send the test signal, or listen to it."""
    modulate_packets([], **mode_options.light(args))  # The transmitter checks these flags.
    return _send(args) if args.to else _listen(args)
