# SPDX-License-Identifier: GPL-3.0-or-later
"""The fastest way to send a file through a measured channel.

Theory ranks every mode at every slot rate. The best is then rehearsed with the link's own
transmitter and receiver. If it fails, theory is marked down for it and its like, and the next best
is tried.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..modem.modes import Mode, all_modes, duty_of, light_variance, scheme_of
from ..transfer.rates import FileMode
from .identification import Channel
from .prediction import SlotChannel
from .rehearsal import rehearse

_WHOLE_RATIOS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 40, 48, 64, 96, 128)
_OTHER_RATIOS = (1.25, 4 / 3, 1.4, 1.5, 1.6, 1.75, 2.25, 2.5, 3.5, 4.5, 5.5, 6.5)
_LEAST_HEARD_RATIO = 1.2  # The receiver's interpolators need this room.
_MOST_REHEARSALS = 60
_FRAME_SLOTS, _TRAINING_SLOTS = 504, 1040  # For each step of the pace, and besides.

# More noise, in dB, that a rehearsal must survive. A few packets stand for a whole file, and with
# no FEC it takes this much for errors that are a thousand times rarer to show.
_CODED_STRESS, _UNCODED_STRESS = 0.4, 2.0
# Margins, in dB. A code's threshold is for white noise of one strength, and an equaliser leaves
# other noise. The link's canceller has the signal in its way, and leaves more than the probe's did.
_CODED_MARGIN, _LAMP_MARGIN = 0.5, 2.0


@dataclass(frozen=True)
class Advice:
    """A mode that works: the `choice` itself, its `predistortion`, and its goodput in
    `bits_per_sample` of the sender."""

    choice: FileMode
    predistortion: float
    bits_per_sample: float


def predistortion_for(channel: Channel) -> float:
    """The argument of `packet_tx` that straightens the LED of `channel`, or 0 if it needs none."""
    compression = 0.0 if channel.two_level else channel.compression
    return round(float(np.clip(compression, -0.45, 0.45)), 3) if abs(compression) > 0.01 else 0.0


def _rough_rate(choice: FileMode) -> float:
    payload = 8 * choice.piece_bytes / choice.mode.bits_per_slot
    slots = payload + _FRAME_SLOTS * (choice.pace or 1) + _TRAINING_SLOTS
    return 8 * choice.piece_bytes / (slots * choice.ratio)


def _kind(mode: Mode) -> tuple[bool, bool, bool]:
    """Modes of one kind stray from theory alike."""
    return mode.partitioned, mode.fec == "none", ":II:" in mode.scheme


def _margin_db(channel: Channel, mode: Mode) -> float:
    return _CODED_MARGIN * (mode.fec != "none") + _LAMP_MARGIN * bool(channel.lamps)


def _shortfall(channel: Channel, choice: FileMode, predistortion: float) -> float:
    """How many times too much noise a rehearsal of `choice` met: 1 or less if it passed, and
    infinity if it failed and could not say by how much."""
    mode, coded = choice.mode, choice.mode.fec != "none"
    margin = _margin_db(channel, mode)
    packets = rehearse(channel, choice, predistortion, margin + coded * _CODED_STRESS, 3)
    if len(packets) < 3:
        return math.inf
    if choice.dimming is None:  # Compensation slots would count as signal.
        noise = sum(10 ** (-packet.snr_db / 10) for packet in packets) / len(packets)
        noise = math.sqrt(noise * light_variance(scheme_of(mode.scheme)))
        if (excess := noise / mode.tolerated_noise / 10 ** (coded * _CODED_STRESS / 20)) > 1:
            return excess
    stress = _UNCODED_STRESS if not coded else 2 * _CODED_STRESS if choice.dimming else 0
    if stress and len(rehearse(channel, choice, predistortion, margin + stress, 4)) < 4:
        return math.inf
    return 1


def advise(
    channel: Channel,
    *,
    two_level: bool = False,
    dimming: float | None = None,
    least_ratio: float = 1,
) -> Advice | None:
    """The fastest mode that `channel` carries, or None if it carries none.

    Args:
        channel: as measured.
        two_level: for a driver that only switches on and off. So it is if the probe's light was.
        dimming: the lamp's mean light, or None for each scheme's own.
        least_ratio: the fewest of the sender's samples a slot that the front ends pass.
    """
    two_level = two_level or channel.two_level
    predistortion = 0.0 if two_level else predistortion_for(channel)
    least_ratio = max(least_ratio, _LEAST_HEARD_RATIO / channel.sighting.scale)

    excesses: dict[FileMode, float] = {}  # The noise of each choice, over what it tolerates.
    for ratio in _WHOLE_RATIOS + (() if two_level else _OTHER_RATIOS):
        if ratio < least_ratio:
            continue
        slots, paces = SlotChannel(channel, ratio), {}
        for mode in all_modes(two_level, dimming):
            noise = slots.noise(mode) * 10 ** (_margin_db(channel, mode) / 20)
            if (excess := noise / mode.tolerated_noise) <= 1:
                duty = duty_of(scheme_of(mode.scheme))
                if duty not in paces:
                    paces[duty] = slots.pace(mode, dimming)
                excesses[FileMode(mode, ratio, dimming, paces[duty])] = excess

    for failures in range(_MOST_REHEARSALS):
        if not (hopeful := [choice for choice, excess in excesses.items() if excess <= 1]):
            break
        best = max(hopeful, key=lambda choice: (_rough_rate(choice), -excesses[choice]))
        for choice in (best, replace(best, pace=min(2 * (best.pace or 1), 256))):
            shortfall = _shortfall(channel, choice, predistortion)
            if shortfall <= 1:
                return Advice(choice, predistortion, choice.bits_per_sample())
            # Now and then the opening is to blame.
            if failures % 3 < 2 or math.isfinite(shortfall):
                break
        # Steps grow, so that the search ends even where theory is far off.
        step = shortfall if math.isfinite(shortfall) else 1.03 + 0.01 * failures
        markdown = step / excesses[best]
        for choice in excesses:
            if _kind(choice.mode) == _kind(best.mode) and choice.ratio <= best.ratio:
                excesses[choice] *= markdown
    return None
