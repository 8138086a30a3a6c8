# SPDX-License-Identifier: GPL-3.0-or-later
"""Intensity against direction. Angles are in radians: θ from the beam's axis, and φ round it."""

import functools
import hashlib
import math
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..._native import rooms as native
from ...checks import Floats

Angles: TypeAlias = float | Floats

_RINGS, _SECTORS = 512, 128  # at worst 0.35° and 2.8°, which is finer than makers measure
_DARK = 1e-9  # of the peak: a narrow Lambertian beam's table ends here


@dataclass(frozen=True)
class Cosine:
    """cos^order θ, out to `limit`: a Lambertian lamp, or at order 1 a flat detector."""

    order: float
    limit: float = math.pi / 2
    is_round = True

    @classmethod
    def of_half_angle(cls, half_angle: float) -> "Cosine":
        return cls(-math.log(2) / math.log(math.cos(half_angle)))

    @property
    def reach(self) -> float:
        return min(self.limit, math.acos(_DARK ** (1 / self.order)))

    @property
    def flux(self) -> float:
        """The integral of the intensity over all directions."""
        return 2 * math.pi * (1 - math.cos(self.limit) ** (self.order + 1)) / (self.order + 1)

    def intensity(self, theta: Angles, phi: Angles) -> Floats:
        return np.asarray((theta <= self.limit) * np.abs(np.cos(theta)) ** self.order)


@dataclass(frozen=True)
class Photometry:
    """Candelas in planes through the axis, with straight lines between the values.

    `phis` rise through one whole turn, and `candelas` has a row of `thetas` for each.
    """

    thetas: Floats = field(compare=False, repr=False)
    phis: Floats = field(compare=False, repr=False)
    candelas: Floats = field(compare=False, repr=False)
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        content = b"".join(each.tobytes() for each in (self.thetas, self.phis, self.candelas))
        object.__setattr__(self, "digest", hashlib.sha256(content).hexdigest())

    @property
    def is_round(self) -> bool:
        return not np.ptp(self.candelas, axis=0).any()

    @property
    def reach(self) -> float:
        last_lit = np.flatnonzero(self.candelas.any(axis=0))[-1]
        return float(self.thetas[min(last_lit + 1, self.thetas.size - 1)])

    @property
    def flux(self) -> float:
        """In lumens."""
        return tabulated(self).flux

    def intensity(self, theta: Angles, phi: Angles) -> Floats:
        phi = self.phis[0] + (phi - self.phis[0]) % (2 * math.pi)
        (i, u), (j, v) = _between(self.phis, phi), _between(self.thetas, theta)
        near, far = (
            (1 - v) * self.candelas[k, j] + v * self.candelas[k, j + 1] for k in (i, i + 1)
        )
        measured = (theta >= self.thetas[0]) & (theta <= self.thetas[-1])
        return np.where(measured, (1 - u) * near + u * far, 0.0)


def _between(grid: Floats, values: Angles) -> tuple[np.ndarray, Floats]:
    """The step of the grid that each value is in, and how far along it."""
    position = np.interp(values, grid, np.arange(grid.size))
    index = np.minimum(np.asarray(position).astype(int), grid.size - 2)
    return index, position - index


Beam: TypeAlias = Cosine | Photometry


@functools.lru_cache(maxsize=2 * native.MAX_LAMPS)
def tabulated(beam: Beam) -> native.Beam:
    """The beam as the tracer takes it."""
    sectors = 1 if beam.is_round else _SECTORS
    theta = (np.arange(_RINGS)[:, None] + 0.5) / _RINGS * beam.reach
    phi = (np.arange(sectors) + 0.5) / sectors * 2 * math.pi - math.pi
    return native.Beam(beam.reach, beam.intensity(theta, phi))


@functools.lru_cache(maxsize=2 * native.MAX_LAMPS)
def axes(direction: tuple[float, float, float], rotation: float = 0.0) -> Floats:
    """Unit vectors to φ = 0, to φ = 90°, and along `direction`, turned by `rotation` radians.

    Unturned, φ = 0 is as near to +x as it can be, or to +z for a beam along x. Seen from behind,
    φ runs anticlockwise, as a luminaire's planes do from above.
    """
    axis = np.array(direction)
    first = np.array([1.0, 0, 0] if math.hypot(*axis[1:]) > 1e-6 else [0, 0, 1.0])
    first -= axis * (first @ axis)
    first /= np.linalg.norm(first)
    second = np.cross(first, axis)
    cos, sin = math.cos(rotation), math.sin(rotation)
    return np.array([cos * first + sin * second, cos * second - sin * first, axis])


def share_towards(beam: Beam, frame: Floats, way: Floats) -> float:
    """The share of a beam's flux, per steradian, along `way`. `frame` is from `axes`."""
    x, y, z = map(float, frame @ way)
    return float(beam.intensity(math.atan2(math.hypot(x, y), z), math.atan2(y, x))) / beam.flux
