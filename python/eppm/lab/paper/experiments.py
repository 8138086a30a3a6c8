# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results as sweeps, with its stated parameters, and our additions marked as ours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...schemes.codes import Code

BIT_TIME = 5e-9
LED_TIME = 20e-9

_SPREAD: dict[str, Any] = {"x": "spread", "x_title": "σ / $T_b$", "x_unit": BIT_TIME}
_CODES = (Code(11, 5, 2), Code(19, 9, 4))


@dataclass(frozen=True)
class Curve:
    label: str
    colour: int
    parameters: dict[str, Any] = field(default_factory=dict)
    cost: float = 1  # a curve that is slow to count gets this many times fewer symbols
    bounds: tuple[str, ...] = ()


@dataclass(frozen=True)
class Panel:
    title: str
    parameters: dict[str, Any]
    curves: Sequence[Curve]


@dataclass(frozen=True)
class Result:
    name: str
    title: str
    panels: Sequence[Panel]
    xs: Sequence[float]  # in x_unit
    x: str
    x_title: str
    x_unit: float = 1
    log_x: bool = False
    shows_rate: bool = False  # whether a first panel shows R_b T_LED
    shows_bounds: bool = False  # whether a second row shows the bounds, far below what is counted


_PLAIN = Curve("no interleaver", 0, bounds=("union_bound",))
_MARGIN = Curve(
    "the paper's interleaver",
    1,
    {"interleaver": "margin"},
    bounds=("union_bound", "paper_lower_bound", "lower_bound"),
)
_DESIGNED = Curve("ours: interleaver for error rate", 2, {"interleaver": "error_rate"})
_LIKELIHOOD = Curve("ours: likelihood receiver", 3, {"receiver": "ml"}, cost=4)
_SURVIVORS = Curve("ours: likelihood, 8 survivors", 4, {"receiver": "ml", "survivors": 8}, cost=30)


def _whole_slot_delay(code: Code) -> float:
    """The paper gives no delay. This is the whole number of slots that is nearest to one bit."""
    slot_time = BIT_TIME * math.log2(code.q) / code.q
    return float(f"{round(BIT_TIME / slot_time) * slot_time:.6g}")


def _peak_power() -> Result:
    codes = {2: Code(35, 17, 8), 4: Code(109, 28, 7), 8: Code(57, 8, 1)}
    panels = [
        Panel(
            f"PAPR {papr}, EPPM on {code}",
            {},
            [
                Curve("EPPM", 0, {"code": code}, cost=code.q / 11, bounds=("union_bound",)),
                Curve("PPM", 1, {"code": Code.ppm(papr)}, bounds=("union_bound",)),
                Curve("VPPM", 2, {"code": f"vppm:{1 / papr}"}),
            ],
        )
        for papr, code in codes.items()
    ]
    powers = [round(5 * 2 ** (step / 4), 2) for step in range(17)]
    title = "Ideal channel, 200 Mbit/s, 0.1 µW of background"
    return Result(
        "1-peak-power", title, panels, powers, "power", "Received peak power (nW)", 1e-9, log_x=True
    )


def _line_of_sight() -> Result:
    curves = [_PLAIN, _MARGIN, _DESIGNED, _LIKELIHOOD]
    panels = [
        Panel(
            f"{code}, echo after {_whole_slot_delay(code) * 1e9:.2f} ns",
            {"code": code, "nlos": 1, "delay": _whole_slot_delay(code)},
            curves,
        )
        for code in _CODES
    ]
    title = "LOS and NLOS paths, each of 5e-16 J a bit, 200 Mbit/s"
    return Result(
        "2-los-and-nlos",
        title,
        panels,
        [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12],
        shows_bounds=True,
        **_SPREAD,
    )


def _shadowed() -> Result:
    panels = [
        Panel(
            str(code),
            {"code": code, "los": 0, "nlos": 1},
            [
                _PLAIN,
                _MARGIN,
                _DESIGNED,
                _LIKELIHOOD,
                Curve("PPM of the same length", 6, {"code": Code.ppm(code.q)}),
            ],
        )
        for code in _CODES
    ]
    title = "LOS blocked, NLOS of 5e-16 J a bit, 200 Mbit/s"
    return Result(
        "3-los-blocked",
        title,
        panels,
        [0.15, 0.2, 0.225, 0.25, 0.275, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8],
        **_SPREAD,
    )


def _multilevel() -> Result:
    curves = [
        Curve("MEPPM, no interleaver", 0),
        Curve("MEPPM, the paper's interleaver", 1, _MARGIN.parameters),
        Curve("ours: MEPPM, interleaver for error rate", 2, _DESIGNED.parameters),
        Curve("ours: MEPPM, likelihood receiver", 3, _LIKELIHOOD.parameters, cost=2000),
        Curve("OOK", 4, {"code": "ook"}),
        Curve("4-PAM", 6, {"code": "pam:4"}),
    ]
    channel = {"code": "11,5,2:II:10", "nlos": 1, "delay": _whole_slot_delay(_CODES[0])}
    panel = Panel("11-level type II on (11,5,2)", channel, curves)
    title = "LOS and NLOS paths, each of 5e-16 J a bit, 200 Mbit/s"
    return Result(
        "4-multilevel",
        title,
        [panel],
        [0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2],
        log_x=True,
        **_SPREAD,
    )


def _overlapped() -> Result:
    curves = [
        Curve("deoverlapper and correlator", 0, cost=30),
        Curve("likelihood receiver", 3, {"receiver": "ml"}, cost=4),
        Curve(
            "ours: likelihood receiver and designed interleaver",
            2,
            {"receiver": "ml", "interleaver": "error_rate"},
            cost=4,
        ),
    ]
    led = {"code": "35,17,8", "pulse": "bessel", "led_time": LED_TIME, "power": 40e-6}
    title = "Overlapped (35,17,8), Bessel LED of 20 ns, 40 µW peak"
    overlaps = [5, 10, 20, 50, 100, 125, 154, 200, 250, 300, 400]
    return Result(
        "5-overlap",
        title,
        [Panel("Error rate", led, curves)],
        overlaps,
        "overlap",
        "Overlap v (slots)",
        shows_rate=True,
    )


def _rooms(files: Sequence[Path]) -> Result:
    curves = [
        Curve("correlator", 0),
        Curve("correlator, the paper's interleaver", 1, _MARGIN.parameters),
        _DESIGNED,
        _LIKELIHOOD,
        _SURVIVORS,
    ]
    panels = [Panel(file.stem, {"cir": file}, curves) for file in files]
    title = "Ours: (11,5,2) at 200 Mbit/s in the given rooms; the paper's energy is 500 aJ a bit"
    energies = [15, 22, 33, 50, 75, 110, 160, 230, 340, 500, 1000]
    x_title = "Received energy a bit (aJ)"
    return Result("6-rooms", title, panels, energies, "energy", x_title, 1e-18, log_x=True)


def results(rooms: Sequence[Path]) -> dict[int, Result]:
    """By number. The sixth is there only if there are response files."""
    made = [_peak_power(), _line_of_sight(), _shadowed(), _multilevel(), _overlapped()]
    return dict(enumerate([*made, _rooms(rooms)] if rooms else made, 1))
