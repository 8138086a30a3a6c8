# SPDX-License-Identifier: GPL-3.0-or-later
"""From an impulse response in time to taps in slots.

A rectangular slot and an integrate-and-dump receiver weight the response with a triangle two
slots wide. The cursor is the tap that the receiver is timed on.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .. import _native, checks
from ..checks import Floats
from ..schemes.pulses import bessel_duration, bessel_step

LED_MODELS = ("bessel", "first-order")

_GAUSSIAN_REACH = 6  # standard deviations: 2e-9 of the light lies further out
_NEGLIGIBLE = 1e-9  # of the sum of the taps
_FINE = 64  # steps in a slot, for the LED's response


class Taps(NamedTuple):
    taps: Floats
    cursor: int


def _check_span(slots: float, what: str, limit: int = _native.MAX_TAPS) -> None:
    if not slots <= limit:
        raise ValueError(
            f"{what} spans {slots:.0f} slots, and the limit is {_native.MAX_TAPS} taps"
        )


def _trimmed(taps: Floats, cursor: int) -> Taps:
    kept = np.append(np.flatnonzero(taps > _NEGLIGIBLE * taps.sum()), cursor)
    first, last = int(kept.min()), int(kept.max())
    _check_span(last - first + 1, "the response")
    return Taps(taps[first : last + 1], cursor - first)


def _on_grid(positions: Floats, weights: Floats) -> Floats:
    """Shares each weight between the whole numbers either side of its position."""
    index, past = positions.astype(int), positions % 1
    grid = np.zeros(index.max() + 2)
    np.add.at(grid, np.append(index, index + 1), np.append(weights * (1 - past), weights * past))
    return grid


def _triangles(positions: Floats, weights: Floats) -> Taps:
    """Taps of impulses, at positions in slots from the cursor."""
    positions, weights = np.append(positions[weights > 0], 0), np.append(weights[weights > 0], 0)
    _check_span(float(np.ptp(positions)), "the response", 2 * _native.MAX_TAPS)
    cursor = -math.floor(positions.min())
    return Taps(_on_grid(positions + cursor, weights), cursor)


def _gaussian_triangles(centre: float, deviation: float) -> Taps:
    """Taps of a unit Gaussian, in slots from the cursor, in closed form."""
    if deviation < 1e-9:
        return _triangles(np.array([centre]), np.ones(1))
    reach = _GAUSSIAN_REACH * deviation
    _check_span(
        max(0, centre + reach) - min(0, centre - reach), "the NLOS path", _native.MAX_TAPS + 2
    )
    first, last = min(0, math.floor(centre - reach)), max(0, math.ceil(centre + reach))
    # A triangle is the second difference of a ramp. The ramp's mean is the plain ramp, whose
    # difference is the triangle at the centre, plus an excess that dies away on both sides.
    distance = np.abs(np.arange(first - 1, last + 2) - centre)
    z = distance / deviation
    tail = np.array([math.erfc(each / math.sqrt(2)) / 2 for each in z])
    excess = deviation * (np.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * tail)
    return Taps(np.maximum(np.maximum(0, 1 - distance[1:-1]) + np.diff(excess, 2), 0), -first)


def _led_step(
    slot_time: float, bandwidth: float, model: str
) -> tuple[Callable[[Floats], Floats], float]:
    """The LED's step response against the fraction of its length, and that length in slots."""
    checks.positive("led_bandwidth", bandwidth)
    if checks.choice("led_model", model, LED_MODELS) == "bessel":
        return bessel_step, bessel_duration(bandwidth) / slot_time
    constants = -math.log(_NEGLIGIBLE)
    return lambda x: -np.expm1(-constants * x), constants / (2 * math.pi * bandwidth * slot_time)


def _through_led(
    impulses: tuple[Floats, Floats], slot_time: float, bandwidth: float, model: str
) -> Taps:
    """Taps of impulses sent through an LED, timed so that the cursor's tap is the largest."""
    step, length = _led_step(slot_time, bandwidth, model)
    _check_span(length, "the LED's response")
    positions, weights = impulses
    _check_span(float(np.ptp(positions)), "the response")
    fine = _FINE if length + np.ptp(positions) < 256 else 4
    edges = np.linspace(0, 1, max(_FINE, math.ceil(length * fine)) + 1)

    led = _on_grid((edges[1:] - edges[1] / 2) * length * fine, np.diff(step(edges)))
    room = _on_grid((positions - positions.min()) * fine, weights)
    triangle = 1 - np.abs(np.arange(1 - fine, fine)) / fine
    shape = np.convolve(np.convolve(room, led / led.sum()), triangle)
    cursor, phase = divmod(int(shape.argmax()), fine)
    return _trimmed(shape[phase::fine], cursor)


def impulse_taps(
    times: Floats, weights: Floats, slot_time: float, led_bandwidth: float | None, led_model: str
) -> Taps:
    """Taps of impulses at `times`, in seconds from the instant that the receiver is timed on."""
    positions = times / checks.positive("slot_time", slot_time)
    if led_bandwidth is None:
        return _trimmed(*_triangles(positions, weights))
    return _through_led(
        (positions[weights > 0], weights[weights > 0]), slot_time, led_bandwidth, led_model
    )


def channel_taps(
    slot_time: float,
    los: float = 1.0,
    nlos: float = 0.0,
    delay: float = 0.0,
    spread: float = 0.0,
    *,
    led_bandwidth: float | None = None,
    led_model: str = "bessel",
) -> Taps:
    """(taps, cursor) for h(t) = los δ(t) + nlos Gaussian(t; delay, spread), in seconds.

    The taps sum to los + nlos. The receiver is timed on the line of sight, or on the Gaussian's
    centre when that is blocked. With an LED ("bessel" or "first-order", 3 dB down at
    `led_bandwidth` Hz) it is timed on the peak of the whole response.
    """
    checks.positive("slot_time", slot_time)
    checks.choice("led_model", led_model, LED_MODELS)
    for name, value in {"los": los, "nlos": nlos, "delay": delay, "spread": spread}.items():
        checks.amount(name, value)
    if los + nlos == 0:
        return Taps(np.zeros(1), 0)
    centre, spread = (delay if los and nlos else 0.0), (spread if nlos else 0.0)
    if led_bandwidth is not None:
        z = np.linspace(-_GAUSSIAN_REACH, _GAUSSIAN_REACH, 1 + 16 * _native.MAX_TAPS)
        bell = np.exp(-z * z / 2)
        times, weights = np.append(0, centre + spread * z), np.append(los, nlos * bell / bell.sum())
        return impulse_taps(times, weights, slot_time, led_bandwidth, led_model)
    scattered, cursor = _gaussian_triangles(centre / slot_time, spread / slot_time)
    taps = nlos * scattered
    taps[cursor] += los
    return _trimmed(taps, cursor)
