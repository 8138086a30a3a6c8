# SPDX-License-Identifier: GPL-3.0-or-later
"""What a room holds, each part built from a table of a room file's keys."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ... import checks
from ..units import noise_density, number
from .beams import Beam, Cosine, Photometry

Point: TypeAlias = tuple[float, float, float]
Table: TypeAlias = Mapping[str, Any]

SURFACES = ("x_min", "x_max", "y_min", "y_max", "floor", "ceiling")
LED_EFFICACY = 300.0  # lumens in a watt of a white LED's light; its spectrum gives 280 to 340

_NARROWEST = 0.1  # degrees: single precision blurs a beam below this
_LARGEST = 1e9  # of any amount, in its unit: far past any room, and far from overflow


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Puts `where` before the message of an error in the user's input."""
    try:
        yield
    except ValueError as error:
        named = str(error).startswith(str(where))
        raise ValueError(str(error) if named else f"{where}: {error}") from None


def check_keys(table: object, required: Iterable[str], optional: Iterable[str]) -> None:
    if not isinstance(table, Mapping):
        raise ValueError(f"it must be a table of keys and values, not {table!r}")
    for key in table:
        checks.choice("key", key, (*required, *optional))
    for key in required:
        if key not in table:
            raise ValueError(f"{key} is missing")


def within(
    name: str, value: object, unit: str = "", low: float = 0, high: float = _LARGEST
) -> float:
    if isinstance(value, bool):
        raise ValueError(f"{name} must be a number, not {value}")
    if isinstance(value, str) and unit == "°":
        value = re.sub(r"\s*(°|deg|degrees)\s*$", "", value)
    amount = number(name, value, unit)
    if not low <= amount <= high:
        suffix = unit if unit in ("", "°") else f" {unit}"
        raise ValueError(f"{name} must be from {low:g} to {high:g}{suffix}, not {amount:g}")
    return amount


def point(name: str, value: object, unit: str = "m") -> Point:
    """Three numbers, or text such as "1, 2.5, 0.8"."""
    if isinstance(value, str):
        value = re.split(r"\s*,\s*" if "," in value else r"\s+", value.strip(" []()"))
    items = (
        list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else [value]
    )
    if len(items) != 3:
        raise ValueError(f"{name} must be three numbers, x, y and z, and has {len(items)}")
    x, y, z = (within(name, item, unit, -_LARGEST) for item in items)
    return x, y, z


def describe(at: Point) -> str:
    return "[" + ", ".join(f"{each:g}" for each in at) + "]"


def unit_vector(value: object) -> Point:
    x, y, z = point("direction", value, "")
    if not (length := math.hypot(x, y, z)):
        raise ValueError("direction must not be [0, 0, 0]")
    return x / length, y / length, z / length


def reflectivities(value: object) -> tuple[float, ...]:
    """Those of `SURFACES`, from one number or from a table, in which `walls` stands for four."""
    if not isinstance(value, Mapping):
        return (within("reflectivity", value, high=1),) * len(SURFACES)
    with naming("reflectivity"):
        check_keys(value, (), ("walls", *SURFACES))
        given = {key: within(key, each, high=1) for key, each in value.items()}
        if "walls" in given:
            given = dict.fromkeys(SURFACES[:4], given["walls"]) | given
        for key in SURFACES:
            if key not in given:
                raise ValueError(f"{key if given.keys() & SURFACES[:4] else 'walls'} is missing")
    return tuple(given[key] for key in SURFACES)


@dataclass(frozen=True)
class Lamp:
    position: Point
    direction: Point
    rotation: float  # degrees about the direction
    beam: Beam
    power: float  # radiant watts, fully on
    lumens: float
    ies: Path | None = field(compare=False, repr=False)

    @classmethod
    def of(cls, table: Table, read_ies: Callable[[Path], Photometry]) -> "Lamp":
        optional = ("direction", "power", "lumens", "half_angle", "ies", "rotation")
        check_keys(table, ["position"], optional)
        beam: Beam
        if "ies" in table:
            if "half_angle" in table:
                raise ValueError("give half_angle or ies, not both")
            if not isinstance(table["ies"], str | os.PathLike):
                raise ValueError(f"ies must be a file's name, not {table['ies']!r}")
            ies = Path(table["ies"])
            beam = read_ies(ies)
            lumens = beam.flux
        else:
            if not {"power", "lumens"} & table.keys():
                raise ValueError("power is missing")
            half_angle = within("half_angle", table.get("half_angle", 60), "°", _NARROWEST, 89.9)
            ies, beam = None, Cosine.of_half_angle(math.radians(half_angle))
            lumens = LED_EFFICACY * within("power", table.get("power", 0), "W")
        if "lumens" in table:
            lumens = within("lumens", table["lumens"], "lm")
        return cls(
            position=point("position", table["position"]),
            direction=unit_vector(table.get("direction", (0, 0, -1))),
            rotation=within("rotation", table.get("rotation", 0), "°", -360, 360),
            beam=beam,
            power=within("power", table.get("power", lumens / LED_EFFICACY), "W"),
            lumens=lumens,
            ies=ies,
        )


@dataclass(frozen=True)
class Box:
    low: Point
    high: Point
    reflectivity: float

    @classmethod
    def of(cls, table: Table) -> "Box":
        check_keys(table, ("corner", "size", "reflectivity"), ())
        low, size = point("corner", table["corner"]), point("size", table["size"])
        if min(size) < 1e-3:
            raise ValueError(f"each side must be at least 1 mm, and size is {describe(size)}")
        x, y, z = (round(start + side, 9) for start, side in zip(low, size, strict=True))
        return cls(low, (x, y, z), within("reflectivity", table["reflectivity"], high=1))

    def holds(self, at: Point) -> bool:
        """Whether a point is inside, and not just on a face."""
        return all(a + 1e-9 < x < b - 1e-9 for a, x, b in zip(self.low, at, self.high, strict=True))


@dataclass(frozen=True)
class Receiver:
    position: Point
    direction: Point = (0.0, 0.0, 1.0)
    area: float = 1.0  # m²
    fov: float = 90.0  # half angle, in degrees
    concentrator: float | None = None  # refractive index
    thermal_noise: float = 0.0  # A/√Hz

    @classmethod
    def of(cls, table: Table) -> "Receiver":
        check_keys(
            table, ("position", "area"), ("direction", "fov", "concentrator", "thermal_noise")
        )
        index = table.get("concentrator")
        return cls(
            position=point("position", table["position"]),
            direction=unit_vector(table.get("direction", cls.direction)),
            area=within("area", _square_metres(table["area"]), "m²", 1e-12, 1),
            fov=within("fov", table.get("fov", cls.fov), "°", _NARROWEST, 90),
            concentrator=None
            if index is None
            else within("concentrator, a refractive index,", index, "", 1, 4),
            thermal_noise=noise_density("thermal_noise", table.get("thermal_noise", 0)),
        )

    @property
    def beam(self) -> Cosine:
        return Cosine(1, math.radians(self.fov))

    @property
    def etendue(self) -> float:
        """The effective area, integrated over the field of view, in m² sr.

        An ideal concentrator of index n multiplies the area by n² / sin² fov.
        """
        if self.concentrator is None:
            return self.area * self.beam.flux
        return self.area * math.pi * self.concentrator**2


def _square_metres(value: object) -> object:
    """A prefix on an area is squared too, as in "1 cm²" and "7.5mm2"."""
    if not isinstance(value, str):
        return value
    found = re.fullmatch(r"(.*?)\s*([cm]?)m\^?[2²]\s*", value)
    scale = {"": 1, "c": 1e-4, "m": 1e-6}[found[2]] if found else 1
    if not found and value.strip()[-1:].isalpha():
        raise ValueError(f"area {value!r} must be in m², cm² or mm²")
    return number("area", found[1] if found else value) * scale
