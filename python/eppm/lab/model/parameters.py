# SPDX-License-Identifier: GPL-3.0-or-later
"""The parameters of a simulated link: one table for flags, settings files and keywords."""

import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import checks
from ..._native import Scheme
from ...channel.budget import EFFICIENCY, WAVELENGTH
from ...channel.taps import LED_MODELS
from ...channel.vlc import BACKGROUND_POWER
from ...files.quantities import format_quantity, parse_quantity
from ...schemes.interleaving.choice import Choice, parse_interleaver
from ...schemes.interleaving.design import DECODERS, OBJECTIVES
from ...schemes.names import FORMS, parse_scheme

_MOST_STEPS = 10_000


@dataclass(frozen=True)
class Parameter:
    """A quantity in `unit` or, with `read`, something else."""

    title: str
    help: str
    default: Any = None
    unit: str = ""
    read: Callable[[Any], Any] | None = None
    is_count: bool = False
    is_list: bool = False  # one value is itself a list of numbers


def number(value: Any, unit: str = "") -> float:
    if isinstance(value, str):
        return parse_quantity(value, unit)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{value!r} is not a number")
    return float(value)


def _scheme(value: Any) -> Scheme:
    if isinstance(value, Scheme):
        return value
    return parse_scheme(value if isinstance(value, str) else ",".join(map(str, np.ravel(value))))


def _numbers(value: Any) -> tuple[float, ...]:
    items = re.split(r"[,\s]+", value.strip(" []()")) if isinstance(value, str) else value
    return tuple(map(number, items if isinstance(items, Iterable) else [items]))


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"it must be a file name, not of type {type(value).__name__}")
    return os.fspath(value)


def _interleaver(value: Any) -> Choice:
    return parse_interleaver("none" if value is None else value, ("none", *OBJECTIVES))


def _one_of(*choices: str) -> Callable[[Any], str]:
    return lambda value: checks.choice("value", str(value).strip().lower(), choices)


PARAMETERS = {
    "code": Parameter("Scheme", f"the scheme: {FORMS}", "11,5,2", read=_scheme, is_list=True),
    "bit_rate": Parameter(
        "Bit rate", "at log2(size) bits a symbol; it sets the slot time", 200e6, "bit/s"
    ),
    "led_time": Parameter(
        "T_LED", "the pulse's duration, to set the slot time in place of the bit rate", unit="s"
    ),
    "energy": Parameter(
        "Energy a bit",
        "received over a path of gain 1, unless power or signal is given",
        5e-16,
        "J",
    ),
    "power": Parameter(
        "Peak power", "received in the brightest slot over a path of gain 1", unit="W"
    ),
    "signal": Parameter("Signal, photoelectrons a slot", "photoelectrons from a slot at 1.0"),
    "background_power": Parameter(
        "Background power", "room light at the detector", BACKGROUND_POWER, "W"
    ),
    "background": Parameter(
        "Background, photoelectrons a slot", "photoelectrons a slot, in place of the power"
    ),
    "wavelength": Parameter("Wavelength", "of the light", WAVELENGTH, "m"),
    "efficiency": Parameter("Quantum efficiency", "of the detector, from 0 to 1", EFFICIENCY),
    "receiver_noise": Parameter(
        "Receiver noise, photoelectrons RMS", "Gaussian noise, in photoelectrons RMS a slot", 0.0
    ),
    "los": Parameter("LOS gain", "gain of the line of sight; 0 blocks it", 1.0),
    "nlos": Parameter("NLOS gain", "gain of the Gaussian echo", 0.0),
    "delay": Parameter("NLOS delay", "of the echo's centre after the line of sight", 0.0, "s"),
    "spread": Parameter("NLOS spread", "standard deviation of the echo", 0.0, "s"),
    "cir": Parameter(
        "Response file",
        "802.11bb .mat or two-column text, in place of the paths; it has gain 1",
        read=_path,
    ),
    "taps": Parameter(
        "Taps",
        "gains a slot apart, such as 1,0.5,0.25, in place of the paths",
        read=_numbers,
        is_list=True,
    ),
    "cursor": Parameter(
        "Cursor", "index of the tap that the receiver is timed on", 0, is_count=True
    ),
    "led_bandwidth": Parameter(
        "LED bandwidth", "where the LED is 3 dB down; by default it is ideal", unit="Hz"
    ),
    "led_model": Parameter(
        "LED model", " or ".join(LED_MODELS), "bessel", read=_one_of(*LED_MODELS)
    ),
    "overlap": Parameter("Overlap v, slots", "v, the slots that a pulse lasts", 1, is_count=True),
    "pulse": Parameter(
        "Pulse",
        "shape of an overlapped pulse: rect or bessel",
        "rect",
        read=_one_of("rect", "bessel"),
    ),
    "interleaver": Parameter(
        "Interleaver",
        "none; margin or error_rate, to design one; a saved design; or a list such as 0,2,1",
        "none",
        read=_interleaver,
        is_list=True,
    ),
    "effort": Parameter("Search effort", "scales the work of an interleaver's search", 1.0),
    "receiver": Parameter(
        "Receiver",
        "correlator, or ml for likelihood with feedback",
        "correlator",
        read=_one_of(*DECODERS),
    ),
    "survivors": Parameter(
        "Survivors", "decision histories that the ml receiver keeps", 1, is_count=True
    ),
    "group": Parameter(
        "Group", "symbols that carry a whole number of bits together", 1, is_count=True
    ),
}


def _read_value(name: str, value: Any) -> Any:
    parameter = PARAMETERS[name]
    if parameter.read:
        return parameter.read(value)
    amount = checks.amount("it", number(value, parameter.unit))
    return checks.whole("it", amount, 0) if parameter.is_count else amount


def _expand_range(parameter: Parameter, text: str) -> list[float]:
    """FIRST:LAST:COUNT, or FIRST:LAST:COUNT:log."""
    parts = [part.strip() for part in text.split(":")]
    if len(parts) < 3 or parts[3:] not in ([], ["log"]):
        raise ValueError(f"{text!r} is not a range: write FIRST:LAST:COUNT or FIRST:LAST:COUNT:log")
    ends = [parse_quantity(part, parameter.unit) for part in parts[:2]]
    count = checks.whole("the count of a range", parse_quantity(parts[2]), 2, _MOST_STEPS)
    if parts[3:] and min(ends) <= 0:
        raise ValueError(f"the log range {text!r} must stay above zero")
    steps = (np.geomspace if parts[3:] else np.linspace)(ends[0], ends[1], count)
    return list(
        dict.fromkeys(
            round(step) if parameter.is_count else float(f"{step:.10g}") for step in steps
        )
    )


def read_values(name: str, given: Any) -> list[Any]:
    """The values of one parameter, from a value, a range or a list of those."""
    parameter = PARAMETERS[checks.choice("parameter", name, PARAMETERS)]
    checks.refuse_pair(name, given)
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    items = list(given) if several else [given]
    if parameter.is_list and items and all(isinstance(item, numbers.Real) for item in items):
        items = [items]
    try:
        if not items:
            raise ValueError("the list is empty")
        values: list[Any] = []
        for item in items:
            is_range = not parameter.read and isinstance(item, str) and ":" in item
            values += _expand_range(parameter, item) if is_range else [item]
        return list(dict.fromkeys(_read_value(name, value) for value in values))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def default(name: str) -> Any:
    value = PARAMETERS[name].default
    return None if value is None else _read_value(name, value)


def describe(name: str, value: Any) -> str:
    """A value as a person would write it."""
    unit = PARAMETERS[name].unit
    if unit:
        return format_quantity(value, unit)
    if isinstance(value, list | tuple):
        return ",".join(f"{each:g}" for each in value)
    if name == "cir":
        return os.path.basename(value)
    return f"{value:.4g}" if isinstance(value, float) else str(value)
