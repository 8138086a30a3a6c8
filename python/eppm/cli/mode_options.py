# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet blocks' arguments that follow from the flags of `mode_flags`.

Throughout, `args` holds the parsed flags, and `usual_rate` is the front end's usual sample rate in
S/s: 48,000, or 1,000,000 on a radio. The default slot rate is a quarter of it.
"""

import argparse
import warnings
from dataclasses import dataclass
from typing import Any

from .. import _native, checks
from ..files.quantities import format_quantity
from ..link.modem import modes
from ..link.modem.arrays import modulate_packets
from ..link.modem.flicker import MOST_SVM, MOST_SWELL, flicker_of_packets
from ..link.modem.settings import SAMPLES_PER_SLOT, transmitter_settings
from ..link.transfer.pieces import DEFAULT_PIECE_BYTES, HEADER_BYTES
from ..link.transfer.rates import most_robust
from ..schemes.codes import Code
from ..schemes.interleaving.choice import load_interleaver, parse_interleaver
from .mode_flags import LARGEST_PIECE

_PULSE_SAMPLES = _native.PacketSettings.least_pulse_samples
_BURST_PADDING = 2048  # Samples: packet_tx's own default.
STEADY_SLOT_RATE = 250e3  # From here up, air format 2 does not flicker.


@dataclass(frozen=True)
class SendMode:
    """Slots a second, the file's bytes in a packet, and the keyword arguments of `packet_tx`.

    The sender adds `samples_per_slot`, `continuous` and `padding`, which depend on the front end.
    `notes` are lines for the user about what was chosen for them.
    """

    slot_rate: float
    packet_size: int
    options: dict[str, Any]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ReceiveMode:
    """Slots a second, and the keyword arguments of `packet_rx` but for `samples_per_slot`."""

    slot_rate: float
    options: dict[str, Any]


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def light(args: argparse.Namespace) -> dict[str, Any]:
    """Return the arguments of `packet_tx` for the flags of `add_light_arguments`."""
    if args.amplitude == 0:
        raise ValueError("--amplitude 0 would send nothing")
    return _given(args, "dimming", "amplitude", "bias")


def _interleaving(text: str | None) -> dict[str, Any]:
    """Return the packet blocks' arguments for --interleaver. A saved design brings its code."""
    if text is None:
        return {}
    try:
        permutation, code = load_interleaver(parse_interleaver(text))
    except ValueError as error:
        raise ValueError(f"--interleaver: {error}") from None
    return {"permutation": permutation} | ({} if code is None else {"scheme": code})


def check_rates(sample_rate: float, slot_rate: float, least: float, hint: str = "") -> None:
    """Refuse rates, in S/s and slots/s, with fewer samples a slot than `least`, or too many."""
    if not least <= sample_rate / slot_rate <= _native.MAX_SAMPLES_PER_SLOT:
        raise ValueError(
            f"no packets fit {sample_rate:,.0f} S/s at {slot_rate:,.0f} slots/s: a slot needs "
            f"{least:.3g} to {_native.MAX_SAMPLES_PER_SLOT:,} samples{hint}; check --slot-rate"
        )


def _slot_rate(args: argparse.Namespace, usual_rate: float) -> float:
    return float(args.slot_rate or usual_rate / SAMPLES_PER_SLOT)


def rate_to_ask(args: argparse.Namespace, usual_rate: float) -> float:
    """Return the sample rate to open the front end at, where neither user nor file gives one."""
    slot_rate = _slot_rate(args, usual_rate)
    enough = usual_rate >= _native.MIN_SAMPLES_PER_SLOT * slot_rate
    return usual_rate if enough else SAMPLES_PER_SLOT * slot_rate


def _settings(options: dict[str, Any]) -> _native.PacketSettings:
    """Return what the `options` of `packet_tx` come to, such as their air format."""
    rest = {name: value for name, value in options.items() if name != "scheme"}
    return transmitter_settings(options.get("scheme"), SAMPLES_PER_SLOT, **rest)


def _for_bit_rate(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> SendMode:
    for flag in ("code", "fec", "no_fec", "pace", "interleaver", "packet_size"):
        if getattr(args, flag):
            raise ValueError(f"--bit-rate picks the mode, so leave out --{flag.replace('_', '-')}")
    if args.air_format == 1 or args.overlap > 1 or args.pulse != "rect":
        raise ValueError("--bit-rate picks a mode of air format 2, with no overlap")
    # Around a carrier, the front end has been opened for one slot rate already.
    fixed = args.slot_rate or getattr(args, "carrier", None) is not None
    if fixed:
        check_rates(sample_rate, _slot_rate(args, usual_rate), 1)
    transmitter = light(args) | _given(args, "predistortion")
    modulate_packets([], **transmitter)  # It checks them.
    choice = most_robust(
        args.bit_rate,
        sample_rate,
        slot_rate=_slot_rate(args, usual_rate) if fixed else None,
        two_level=args.two_level,
        dimming=args.dimming,
    )
    slot_rate = sample_rate / choice.ratio
    note = (
        f"chose --code {choice.mode.scheme} --fec {choice.mode.fec}, which carry "
        f"{format_quantity(float(f'{choice.bits_per_sample() * sample_rate:.3g}'), 'bit/s')}"
    )
    if slot_rate != usual_rate / SAMPLES_PER_SLOT:
        note += f"; receive with --slot-rate {slot_rate:.12g}"
        note += f" --sample-rate {sample_rate:.12g}" * (choice.ratio < _native.MIN_SAMPLES_PER_SLOT)
    return SendMode(slot_rate, choice.piece_bytes, choice.options() | transmitter, (note,))


def _by_flags(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> SendMode:
    if args.two_level:
        raise ValueError(
            "--two-level needs --bit-rate; any --code but a multilevel one has two levels"
        )
    checks.whole("--overlap", args.overlap, 1, _native.MAX_PACKET_OVERLAP)
    options = _interleaving(args.interleaver) | light(args)
    options |= _given(args, "overlap", "pulse", "pace", "predistortion", "air_format")
    options |= {"fec": args.fec or not args.no_fec} | ({"scheme": args.code} if args.code else {})
    slot_rate = _slot_rate(args, usual_rate)
    settings = _settings(options)
    if settings.air_format == 1:
        least = _native.MIN_SAMPLES_PER_SLOT
        check_rates(sample_rate, slot_rate, least, ", or from 1 with --air-format 2")
    else:
        least = min(1, _PULSE_SAMPLES / args.overlap) if settings.led_pulse else 1
        check_rates(sample_rate, slot_rate, least)

    if args.packet_size is not None:
        size = checks.whole("--packet-size", args.packet_size, 1, LARGEST_PIECE)
    elif settings.air_format == 1:
        size = DEFAULT_PIECE_BYTES
    elif settings.led_pulse:  # Its training alone is 256 symbols.
        size = LARGEST_PIECE
    else:
        fec = args.fec or ("none" if args.no_fec else "1/2")
        speed = modes.bits_per_slot(options.get("scheme", Code(11, 5, 2)), fec)
        size = modes.packet_bytes(speed) - HEADER_BYTES
    return SendMode(slot_rate, size, options)


def _warn_of_flicker(args: argparse.Namespace, mode: SendMode, sample_rate: float) -> None:
    dark = args.burst * _BURST_PADDING * mode.slot_rate / sample_rate
    flicker = flicker_of_packets(
        mode.packet_size + HEADER_BYTES, mode.slot_rate, dark, **mode.options
    )
    if not flicker.visible:
        return
    remedies = ["leave out --burst"] * args.burst
    if _settings(mode.options).air_format == 1:
        remedies.append("use --air-format 2")
    if mode.slot_rate < STEADY_SLOT_RATE:
        remedies.append("send at 250 kslot/s or more")
    warnings.warn(
        f"on a DC-coupled driver this would flicker: SVM is {flicker.svm:.2f} (limit {MOST_SVM}), "
        f"and the mean over 5 ms strays by {flicker.swell:.0%} (limit {MOST_SWELL:.0%}). To steady "
        f"it, {' and '.join(remedies or ['use a shorter code or pace, or a higher slot rate'])}",
        stacklevel=2,
    )


def sending(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> SendMode:
    """Return the mode for a sink that has been opened at `sample_rate` S/s, or raise ValueError."""
    mode = (_for_bit_rate if args.bit_rate else _by_flags)(args, usual_rate, sample_rate)
    if not args.quiet and getattr(args, "carrier", None) is None:
        _warn_of_flicker(args, mode, sample_rate)
    return mode


def receiving(args: argparse.Namespace, usual_rate: float, sample_rate: float) -> ReceiveMode:
    """Return the mode for a source of `sample_rate` S/s, or raise ValueError."""
    slot_rate = _slot_rate(args, usual_rate)
    check_rates(sample_rate, slot_rate, _PULSE_SAMPLES / _native.MAX_PACKET_OVERLAP)
    return ReceiveMode(slot_rate, _interleaving(args.interleaver))
