# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether the light of a transmitter can be seen to flicker."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arrays import modulate_packets

MOST_SVM = 0.4  # The EU's limit for lamps, in Regulation 2019/2020.
MOST_SWELL = 0.1
_WINDOW_SECONDS = 5e-3
_HIGHEST_HZ = 2000
_MOST_SLOTS = 1 << 21


class Flicker(NamedTuple):
    """Two measures of flicker.

    Attributes:
        svm: the stroboscopic visibility measure of IEC TR 63158, where 1 is just visible.
        swell: the most that the mean over 5 ms strays from the whole mean, as a share of it.
    """

    svm: float
    swell: float

    @property
    def visible(self) -> bool:
        """Whether either is past its limit."""
        return self.svm > MOST_SVM or self.swell > MOST_SWELL


def flicker_of(light: NDArray[np.floating[Any]], rate: float) -> Flicker:
    """The flicker of `light`, which is zero in the dark and has `rate` samples a second.

    SVM = (Σ (C_i / T(f_i))^3.7)^(1/3.7) over the spectrum's peaks C_i below 2 kHz, relative to the
    mean, with the visibility threshold T(f) = 1 / (1 + exp(-0.00518 (f - 306.6))) + 20 exp(-f /
    10).
    """
    sums = np.concatenate([[0], np.cumsum(light, dtype=np.float64)])
    sums *= len(light) / sums[-1]
    width = min(max(1, round(_WINDOW_SECONDS * rate)), len(light))
    swell = np.abs((sums[width:] - sums[:-width]) / width - 1).max()

    step = max(1, int(rate / (50 * _HIGHEST_HZ)))
    relative = np.diff(sums[::step]) / step - 1
    window, length = np.hanning(len(relative)), 4 << len(relative).bit_length()
    sizes = 2 * np.abs(np.fft.rfft(relative * window, length)) / max(window.sum(), 1)
    hertz = np.fft.rfftfreq(length, step / rate)
    peaks = 1 + np.flatnonzero((sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:]))
    peaks = peaks[hertz[peaks] < _HIGHEST_HZ]
    threshold = 1 / (1 + np.exp(-0.00518 * (hertz[peaks] - 306.6))) + 20 * np.exp(
        -hertz[peaks] / 10
    )
    return Flicker(float(np.sum((sizes[peaks] / threshold) ** 3.7) ** (1 / 3.7)), float(swell))


def flicker_of_packets(size: int, slot_rate: float, dark: float = 0, **options: Any) -> Flicker:
    """The flicker of a run of packets, over a second or two million slots.

    Args:
        size: bytes in each.
        slot_rate: slots a second.
        dark: slots of darkness after each.
        options: arguments of `packet_tx`. Those that set the drive's levels are ignored.
    """
    ratio = 2
    options |= {"amplitude": 1, "bias": 0, "predistortion": 0, "padding": round(ratio * dark)}
    rng, wanted = np.random.default_rng(0), ratio * min(slot_rate, _MOST_SLOTS)
    # A slow mode's packet can be far longer than is wanted, and a part of it flickers no less.
    few = min(size, 16)
    per_byte = len(modulate_packets([bytes(few)], samples_per_slot=ratio, **options)) / few
    size = min(size, max(few, round(16 * wanted / per_byte)))
    light = modulate_packets([rng.bytes(size)], samples_per_slot=ratio, **options)
    if (count := math.ceil(wanted / len(light))) > 1:
        payloads = (rng.bytes(size) for _ in range(count))
        light = modulate_packets(payloads, samples_per_slot=ratio, **options)
    return flicker_of(light, ratio * slot_rate)
