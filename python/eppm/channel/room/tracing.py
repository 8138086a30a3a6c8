# SPDX-License-Identifier: GPL-3.0-or-later
"""The light at a receiver: the direct paths in closed form, and rays until the rest is precise."""

import functools
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ... import checks
from ..._native import rooms as native
from ...checks import Floats
from ..budget import LIGHT_SPEED
from .beams import axes, share_towards, tabulated
from .parts import Box, Lamp, Receiver
from .values import Point

PRECISION = 0.002  # so that 1% is five standard errors

_HELD_BOUNCES = 3  # each of these is held to the precision, and the later ones together
_FAINT = 0.02  # a bounce is held as if it had at least this share of the reflected light
_MOST_ROUNDS = 4096  # of RAYS_A_ROUND, in an empty room: about a second on one core
_BOXES_A_RAY = 12  # this many boxes double the cost of a ray
_ROUNDS_IN_THE_DARK = 16  # before it concludes that no reflection arrives
_UNFINISHED = 1e-3  # of the light sent may be left after the last bounce that can be followed


class Shell(NamedTuple):
    """A room without its receiver."""

    size: Point
    reflectivity: tuple[float, ...]
    lamps: tuple[Lamp, ...]
    boxes: tuple[Box, ...]


@dataclass(frozen=True)
class Effort:
    """How far and how finely to trace. The fields are the arguments of `Room.response`."""

    bounces: int | None = None
    precision: float = PRECISION
    seed: int = 0
    threads: int | None = None  # None is one for each core

    def __post_init__(self) -> None:
        if self.bounces is not None:
            bounces = checks.whole("bounces", self.bounces, 0, native.MAX_BOUNCES)
            object.__setattr__(self, "bounces", bounces)
        object.__setattr__(self, "seed", checks.whole("seed", self.seed, 0, 2**64 - 1))
        if not 0 < self.precision < 1:
            raise ValueError(f"precision must be a share, such as 0.002, not {self.precision}")


# The estimates are a table, with a row for each replica: the independent runs whose mean is the
# result. Its columns are these, and then the direct light and each bounce.
TOTAL, MEAN_DELAY, SPREAD, DIRECT = range(4)
Estimates: TypeAlias = Floats


class Light(NamedTuple):
    """What a receiver gathers, in the unit of the lamps' weights. Times are from emission."""

    direct_times: Floats  # one for each lamp
    direct: Floats
    bin_time: float
    reflected: Floats  # in bins from time 0
    estimates: Estimates
    rays: int

    @property
    def total(self) -> float:
        return float(self.estimates[:, TOTAL].mean())


def standard_error(values: Floats) -> Floats:
    """Of the mean over the replicas."""
    n = len(values)
    deviations = values - values.sum(axis=0) / n
    return np.asarray(np.sqrt((deviations * deviations).sum(axis=0) / (n * (n - 1))))


def _relative_error(values: Floats, floor: float = 1e-300) -> float:
    scale = np.maximum(values.sum(axis=0) / len(values), floor)
    return float((standard_error(values) / scale).max())


def error_of_total(estimates: Estimates) -> float:
    return _relative_error(estimates[:, TOTAL])


def error_of_shape(estimates: Estimates) -> float:
    """The largest relative standard error of the total, the mean delay and the spread."""
    return _relative_error(estimates[:, :DIRECT])


def error_of_all(estimates: Estimates) -> float:
    """As `error_of_shape`, with the first bounces and the sum of the later ones."""
    first, later = np.split(estimates[:, DIRECT + 1 :], [_HELD_BOUNCES], axis=1)
    parts = np.column_stack([first, later.sum(axis=1)])
    faint = _FAINT * parts.mean(axis=0).sum() + 1e-300
    return max(error_of_shape(estimates), _relative_error(parts, faint))


def _frame(lamp: Lamp) -> Floats:
    return axes(lamp.direction, math.radians(lamp.rotation))


@functools.lru_cache(maxsize=8)
def _tracer(shell: Shell) -> native.Tracer:
    boxes = [native.Box(box.low, box.high, box.reflectivity) for box in shell.boxes]
    lamps = [
        native.Terminal(lamp.position, _frame(lamp), tabulated(lamp.beam)) for lamp in shell.lamps
    ]
    return native.Tracer(shell.size, shell.reflectivity, boxes, lamps)


def _direct_gain(lamp: Lamp, receiver: Receiver) -> float:
    """The lamp's share per steradian, times the solid angle of the receiver's effective area."""
    way = np.subtract(receiver.position, lamp.position)
    gathered = receiver.etendue * share_towards(receiver.beam, axes(receiver.direction), -way)
    sent = share_towards(lamp.beam, _frame(lamp), way)
    # Within the detector's own size of a lamp, the inverse-square law would give more than all.
    return min(1.0, sent * gathered / (way @ way)) if way @ way else 0.0


def _padded_sum(a: Floats, b: Floats) -> Floats:
    """The sum, in place of the longer."""
    short, long = (a, b) if a.shape[-1] <= b.shape[-1] else (b, a)
    long[..., : short.shape[-1]] += short
    return long


def _estimates(times: Floats, direct: Floats, table: Floats) -> Estimates:
    """`table` is as the tracer gives it: two moments of the path's length, then the bounces."""
    estimates = np.empty((len(table), DIRECT + table.shape[1] - 1))
    estimates[:, DIRECT], estimates[:, DIRECT + 1 :] = direct.sum(), table[:, 2:]
    estimates[:, TOTAL] = total = estimates[:, DIRECT:].sum(axis=1)
    total = total + 1e-300
    estimates[:, MEAN_DELAY] = mean = (direct @ times + table[:, 0] / LIGHT_SPEED) / total
    square = (direct @ times**2 + table[:, 1] / LIGHT_SPEED**2) / total
    estimates[:, SPREAD] = np.sqrt(np.maximum(square - mean**2, 0))
    return estimates


def trace(
    shell: Shell,
    receiver: Receiver,
    weights: Sequence[float],
    effort: Effort,
    error: Callable[[Estimates], float],
) -> Light:
    """Doubles the rays until `error` is within the effort's precision, or they reach their limit.

    `weights` has each lamp's output, in watts or in lumens.
    """
    tracer = _tracer(shell)
    times = (
        np.array([math.dist(lamp.position, receiver.position) for lamp in shell.lamps])
        / LIGHT_SPEED
    )
    gains = [_direct_gain(lamp, receiver) for lamp in shell.lamps]
    direct = np.multiply(gains, weights) * tracer.lamps_in_sight(receiver.position)

    terminal = native.Terminal(
        receiver.position, axes(receiver.direction), tabulated(receiver.beam)
    )
    bounces = native.MAX_BOUNCES if effort.bounces is None else effort.bounces
    threads = effort.threads or len(os.sched_getaffinity(0))
    cost = len(shell.lamps) * (1 + len(shell.boxes) / _BOXES_A_RAY)
    reflected: Floats = np.zeros(0)
    table: Floats = np.zeros((1, 0))
    done = 0
    while True:
        count = max(done, 1)
        by_length, more, unfinished = tracer.trace(
            terminal, weights, effort.seed, done, count, bounces, threads
        )
        if effort.bounces is None and unfinished > _UNFINISHED * count * sum(weights):
            raise ValueError(
                f"the light has not died away after {bounces} bounces: lower a reflectivity, or "
                "give a number of bounces"
            )
        reflected = _padded_sum(reflected, by_length)
        table, done = _padded_sum(table, more), done + count
        scale = receiver.etendue / done
        estimates = _estimates(times, direct, table * scale)
        looked = bounces == 0 or reflected.any() or done * cost >= _ROUNDS_IN_THE_DARK
        if (looked and error(estimates) <= effort.precision) or done * cost >= _MOST_ROUNDS:
            rays = done * len(shell.lamps) * native.RAYS_A_ROUND if bounces else 0
            return Light(
                times, direct, tracer.bin / LIGHT_SPEED, reflected * scale, estimates, rays
            )
