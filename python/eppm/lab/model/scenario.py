# SPDX-License-Identifier: GPL-3.0-or-later
"""From parameters in physical units to the numbers that the kernels take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _native, checks
from ..._native import Scheme
from ...channel.budget import photoelectrons
from ...channel.taps import Taps
from ...channel.vlc import room_taps
from ...checks import Floats
from ...schemes.interleaving.choice import Choice, load_interleaver
from ...schemes.interleaving.design import OBJECTIVES, InterleaverDesign, design_interleaver
from ...schemes.multilevel import Multilevel, code_of
from ...schemes.permutations import checked_permutation
from ...schemes.pulses import bessel_pulse, peak_level
from .parameters import PARAMETERS, default

_PATHS = ("los", "nlos", "delay", "spread")
# In each row, at most one group may be given.
_ALTERNATIVES = (
    (("bit_rate",), ("led_time",)),
    (("energy",), ("power",), ("signal",)),
    (("background_power",), ("background",)),
    (("cir",), ("taps", "cursor"), _PATHS),
    (("taps",), ("led_bandwidth",)),
)
# The first would have no effect without the second.
_NEEDS = (("delay", "nlos"), ("spread", "nlos"), ("cursor", "taps"), ("led_model", "led_bandwidth"))


def rivals(name: str) -> set[str]:
    """The parameters that cannot be given with this one."""
    rows = (row for row in _ALTERNATIVES if any(name in group for group in row))
    return {other for row in rows for group in row if name not in group for other in group}


@dataclass(frozen=True, eq=False)
class Scenario:
    """A whole simulated link. `signal` is the count for 1.0 of the unscaled overlapped waveform."""

    scheme: Scheme
    slot_time: float
    pulse: Floats
    taps: Floats
    cursor: int
    signal: float
    background: float
    receiver_noise: float
    permutation: list[int]
    receiver: str
    survivors: int
    group: int
    objective: str | None  # of an interleaver that is still to be designed
    effort: float
    peak_count: float | None  # in the brightest slot, where a peak power is what was given

    @property
    def length(self) -> int:
        """Slots in a symbol, as sent."""
        return self.scheme.length + self.pulse.size - 1

    @property
    def peak(self) -> float:
        return peak_level(self.scheme, self.pulse.size, self.pulse, permutation=self.permutation)

    @property
    def mean_light(self) -> float:
        """Of the unscaled overlapped waveform, as `peak` is."""
        return float(self.scheme.duty * self.scheme.length * self.pulse.sum() / self.length)

    @property
    def bit_rate(self) -> float:
        return math.log2(self.scheme.size) / (self.length * self.slot_time)

    @property
    def slicer_levels(self) -> tuple[float, float]:
        """The signal and background that the correlator works to. Echoes count by their mean."""
        direct = float(self.taps[self.cursor])
        glare = self.signal * float(self.taps.sum() - direct) * self.mean_light
        return self.signal * direct or 1.0, self.background + glare

    def with_permutation(self, permutation: list[int]) -> "Scenario":
        scenario = replace(self, permutation=permutation)
        return (
            scenario
            if self.peak_count is None
            else replace(scenario, signal=self.peak_count / scenario.peak)
        )

    def design(self, **options: Any) -> InterleaverDesign:
        scheme = self.scheme if isinstance(self.scheme, Multilevel) else code_of(self.scheme)
        return design_interleaver(
            scheme,
            self.taps,
            cursor=self.cursor,
            signal=self.signal,
            background=self.background + self.receiver_noise**2,
            pulse=self.pulse if self.pulse.size > 1 else None,
            decoder=self.receiver,
            effort=self.effort,
            **options,
        )

    def designed(self) -> "Scenario":
        """The link with its interleaver in place. This is the slow part of setting one up."""
        if self.objective is None:
            return self
        return replace(self, objective=None).with_permutation(
            self.design(objective=self.objective).permutation
        )

    def likelihood_arguments(self) -> tuple[Scheme, Floats, float, float, list[int], Floats, int]:
        return (
            self.scheme,
            self.taps,
            self.signal,
            self.background,
            self.permutation,
            self.pulse,
            self.cursor,
        )


def _check_together(given: Mapping[str, Any]) -> None:
    for name in given:
        for other in sorted(rivals(name) & given.keys()):
            raise ValueError(f"give {name} or {other}, not both")
    for name, needed in _NEEDS:
        if name in given and needed not in given:
            raise ValueError(f"{name} has no effect without {needed}")


def _room(values: Mapping[str, Any], slot_time: float) -> Taps:
    if values["taps"] is not None:
        taps = checks.response("taps", values["taps"], _native.MAX_TAPS)
        return Taps(taps, checks.whole("cursor", values["cursor"], 0, taps.size - 1))
    return room_taps(
        slot_time, **{name: values[name] for name in (*_PATHS, "cir", "led_bandwidth", "led_model")}
    )


def _permutation(choice: Choice, scheme: Scheme, overlap: int) -> list[int]:
    if choice in OBJECTIVES:
        code_of(scheme)
    if choice == "margin" and overlap > 1:
        raise ValueError(
            "interleaver 'margin' takes no account of overlapped pulses: use 'error_rate'"
        )
    if choice in ("none", *OBJECTIVES):
        return list(range(scheme.length))
    return checked_permutation(load_interleaver(choice)[0], scheme)


def make_scenario(given: Mapping[str, Any]) -> Scenario:
    """The link for one value of each parameter, with all that can be checked quickly checked."""
    _check_together(given)
    values = {name: given[name] if name in given else default(name) for name in PARAMETERS}
    scheme, v = values["code"], checks.whole("overlap", values["overlap"], 1, _native.MAX_OVERLAP)
    bits = math.log2(scheme.size)
    if values["led_time"] is None:
        slot_time = bits / (
            checks.positive("bit_rate", values["bit_rate"]) * (scheme.length + v - 1)
        )
    else:
        slot_time = checks.positive("led_time", values["led_time"]) / v
    per_watt = photoelectrons(
        1, slot_time, wavelength=values["wavelength"], efficiency=values["efficiency"]
    )
    signal, background = values["signal"], values["background"]
    if signal is None:
        signal = per_watt * values["energy"] / slot_time * bits / (scheme.duty * scheme.length * v)
    taps, cursor = _room(values, slot_time)

    scenario = Scenario(
        scheme=scheme,
        slot_time=slot_time,
        taps=taps,
        cursor=cursor,
        signal=signal,
        pulse=bessel_pulse(v) if values["pulse"] == "bessel" else np.ones(v),
        background=per_watt * values["background_power"] if background is None else background,
        receiver_noise=values["receiver_noise"],
        permutation=[],
        receiver=values["receiver"],
        survivors=values["survivors"],
        group=values["group"],
        effort=checks.positive("effort", values["effort"]),
        objective=values["interleaver"] if values["interleaver"] in OBJECTIVES else None,
        peak_count=None if values["power"] is None else per_watt * values["power"],
    ).with_permutation(_permutation(values["interleaver"], scheme, v))
    _native.Channel(scenario.taps, scenario.signal, scenario.background, 0, scenario.cursor)
    _native.SymbolSplitter(scheme, scenario.group)
    if scenario.receiver == "ml":
        _native.LikelihoodDecoder(*scenario.likelihood_arguments(), scenario.survivors)
    elif scenario.survivors != 1 and "receiver" not in given:
        raise ValueError("survivors has no effect without receiver ml")
    return scenario
