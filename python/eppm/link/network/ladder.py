# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's modes, as the state machine needs them at one dimming level."""

import functools
import math

from ..modem import modes
from .rates import Rung

USUAL_LEVEL = 0.429  # 3/7: the (7,3,1) code's multilevel modes need no compensation slots there
_STEP = 1.08  # between the rates of two rungs; finer steps are lost in the error of the SNR
_LONGEST_SYMBOL = 35  # slots; a longer code gains 3 dB, but its beacons are slow and flicker
_SHORT_FRAME = 32  # bytes; its length less its payload is the overhead


def checked_level(dimming: float | None) -> float:
    """Return the mean light that `dimming` asks for, to the air format's thousandth."""
    if dimming is not None and not 0.05 <= round(dimming, 6) <= 0.95:
        raise ValueError(f"dimming must be from 0.05 to 0.95, not {dimming:g}")
    return USUAL_LEVEL if dimming is None else round(dimming, 3)


def _light_variance(mode: modes.Mode, level: float) -> float:
    """Return the variance of a payload's light, for a lamp at the mean light `level`.

    Symbols have a share of the slots, and compensation makes the rest dark or lit.
    """
    scheme = modes.scheme_of(mode.scheme)
    duty = modes.duty_of(scheme)
    share, fill = (level / duty, 0) if level < duty else ((1 - level) / (1 - duty), 1)
    symbols = modes.light_variance(scheme) + (duty - level) ** 2
    return share * symbols + (1 - share) * (fill - level) ** 2


def _rung(mode: modes.Mode, level: float) -> Rung:
    slots = modes.frame_slots(_SHORT_FRAME, 2, dimming=level, **mode.options())
    return Rung(
        mode.scheme,
        mode.fec,
        mode.bits_per_slot,
        overhead=slots - 8 * _SHORT_FRAME / mode.bits_per_slot,
        light_db=10 * math.log10(_light_variance(mode, level)),
        noise_db=20 * math.log10(mode.tolerated_noise),
    )


@functools.lru_cache(maxsize=16)
def rungs(level: float, two_level: bool = False) -> tuple[Rung, ...]:
    """Return the modes for the mean light `level`, and for a driver that may be `two_level`."""
    chosen: list[modes.Mode] = []
    for mode in modes.ladder(two_level, level):
        if modes.scheme_of(mode.scheme).length > _LONGEST_SYMBOL:
            continue
        if not chosen or mode.bits_per_slot >= _STEP * chosen[-1].bits_per_slot:
            chosen.append(mode)
    return tuple(_rung(mode, level) for mode in chosen)
