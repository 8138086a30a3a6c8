# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's results, with its stated parameters, and our additions marked as ours.

In each panel, all schemes have the same kind of receiver. An interleaver only renames the symbols
of PPM, and OOK and PAM have one slot, so those have no interleaved curves.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...schemes.codes import Code
from ...schemes.names import parse_scheme
from ...schemes.pulses import bessel_pulse, overlapped_rate, peak_level
from ..plots.series import file_names
from .experiment import Axis, Curve, Experiment, Panel, Setting, View

BIT_TIME = 5e-9
LED_TIME = 20e-9

_LED_BANDWIDTH = 41.33e6  # of the Bessel filter whose response first reaches zero at LED_TIME
_PEAK_POWER = 40e-6
_CODES = (Code(11, 5, 2), Code(19, 9, 4))
_OVERLAPPED = Code(35, 17, 8)

_ML: dict[str, Any] = {"receiver": "ml"}
_PLAIN = Curve("EPPM", 0, bounds=("union_bound",))
_MARGIN = Curve(
    "EPPM, the paper's interleaver",
    1,
    {"interleaver": "margin"},
    bounds=("union_bound", "paper_lower_bound", "lower_bound"),
)
_DESIGNED = Curve("EPPM, interleaver for error rate (ours)", 2, {"interleaver": "error_rate"})
_OOK = Curve("OOK", 4, {"code": "ook"})
_PAM = Curve("4-PAM", 5, {"code": "pam:4"})


def _ppm(code: Code) -> Curve:
    return Curve("PPM of the same length", 3, {"code": Code.ppm(code.q)})


def _sets(name: str, unit: float = 1) -> Setting:
    return lambda x: {name: float(f"{x * unit:.10g}")}


def _spreads(xs: Sequence[float], is_log: bool = False) -> Axis:
    return Axis("σ / $T_b$", xs, _sets("spread", BIT_TIME), is_log)


def _whole_slot_delay(code: Code) -> float:
    """The paper gives no delay. This is the whole number of slots that is nearest to one bit."""
    slot_time = BIT_TIME * math.log2(code.q) / code.q
    return float(f"{round(BIT_TIME / slot_time) * slot_time:.6g}")


def _both_receivers(panel: Panel, curves: Sequence[Curve], cost: float) -> list[View]:
    """`panel` with the correlator, and beside it `curves` with the likelihood receiver."""
    ours = Panel(
        f"{panel.title}: likelihood (ours)", panel.axis, panel.parameters | _ML, curves, cost
    )
    return [View(replace(panel, title=f"{panel.title}: correlator")), View(ours)]


def _peak_power() -> Experiment:
    powers = [round(5 * 2 ** (step / 4), 2) for step in range(17)]
    axis = Axis("Received peak power (nW)", powers, _sets("power", 1e-9), is_log=True)
    views = []
    for papr, code in {2: Code(35, 17, 8), 4: Code(109, 28, 7), 8: Code(57, 8, 1)}.items():
        curves = [
            Curve("EPPM", 0, {"code": code}, bounds=("union_bound",)),
            Curve("PPM", 3, {"code": Code.ppm(papr)}, bounds=("union_bound",)),
            Curve("VPPM", 2, {"code": f"vppm:{1 / papr}"}),
        ]
        title = f"PAPR {papr}, EPPM on {code}"
        views.append(View(Panel(title, axis, {}, curves + [_OOK] * (papr == 2), cost=5)))
    return Experiment("1-peak-power", "Ideal channel, 200 Mbit/s, 0.1 µW of background", 3, views)


def _line_of_sight() -> Experiment:
    axis, views = _spreads([0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12]), []
    for code in _CODES:
        echo = {"code": code, "nlos": 1, "delay": _whole_slot_delay(code)}
        baselines = [_ppm(code), _OOK]
        panel = Panel(str(code), axis, echo, [_PLAIN, _MARGIN, _DESIGNED, *baselines], cost=2)
        theirs, ours = _both_receivers(panel, [_PLAIN, *baselines], cost=10)
        views += [theirs, ours, View(theirs.panel, "bounds")]
    title = "LOS and an echo one bit later, each of 5e-16 J a bit, 200 Mbit/s"
    return Experiment("2-los-and-nlos", title, 3, views)


def _shadowed() -> Experiment:
    axis, views = _spreads([0.15, 0.2, 0.225, 0.25, 0.275, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8]), []
    for code in _CODES:
        curves = [_PLAIN, _MARGIN, _DESIGNED, _ppm(code), _OOK]
        panel = Panel(str(code), axis, {"code": code, "los": 0, "nlos": 1}, curves, cost=2)
        theirs, ours = _both_receivers(panel, [_PLAIN, *curves[2:]], cost=10)
        wider = _spreads([0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
        views += [theirs, View(replace(ours.panel, axis=wider))]
    return Experiment("3-los-blocked", "LOS blocked, NLOS of 5e-16 J a bit, 200 Mbit/s", 2, views)


def _multilevel() -> Experiment:
    plain, *interleaved = (
        Curve("M" + curve.label, curve.style, curve.parameters)
        for curve in (_PLAIN, _MARGIN, _DESIGNED)
    )
    panel = Panel(
        "11-level type II on (11,5,2)",
        _spreads([0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2], is_log=True),
        {"code": "11,5,2:II:10", "nlos": 1, "delay": _whole_slot_delay(_CODES[0])},
        [plain, *interleaved, _OOK, _PAM],
        cost=2,
    )
    views = _both_receivers(panel, [plain, _OOK, _PAM], cost=40)
    title = "LOS and an echo one bit later, each of 5e-16 J a bit, 200 Mbit/s"
    return Experiment("4-multilevel", title, 2, views)


def _cut(v: int) -> dict[str, Any]:
    """Overlapped EPPM as the paper has it, with the LED's response as the pulse."""
    led = {"pulse": "bessel", "led_time": LED_TIME, "power": _PEAK_POWER}
    return {"code": _OVERLAPPED, "overlap": v} | led


def _through_led(model: str) -> dict[str, Any]:
    return {"led_bandwidth": _LED_BANDWIDTH, "led_model": model, "power": _PEAK_POWER}


def _uncut(v: int) -> dict[str, Any]:
    """The same with the whole response, driven hard enough to reach the same peak."""
    drive = float(f"{_PEAK_POWER * v / peak_level(_OVERLAPPED, v, bessel_pulse(v)):.3g}")
    return _cut(v) | _through_led("bessel-uncut") | {"pulse": "impulse", "power": drive}


_SLOW_LED_CURVES = (
    Curve("overlapped (35,17,8)", 0),
    Curve("overlapped (35,17,8), interleaved (ours)", 2, {"interleaver": "error_rate"}),
)
_UNOVERLAPPED = (
    Curve("(7,3,1), no overlap", 1, {"code": "7,3,1"}),
    Curve("4-PPM", 3, {"code": "ppm:4"}),
    _OOK,
    _PAM,
)


def _against_bit_rate(title: str, model: str) -> Panel:
    overlapped, cost = (_cut, 1) if model == "bessel" else (_uncut, 10)
    overlaps = {overlapped_rate(_OVERLAPPED, v, LED_TIME) / 1e6: v for v in (100, 154, 300, 400)}
    curves = [
        replace(curve, cost=cost, xs=list(overlaps), setting=lambda x: overlapped(overlaps[x]))
        for curve in _SLOW_LED_CURVES
    ]
    axis = Axis(
        "Bit rate (Mbit/s)",
        range(200, 1101, 100),
        lambda x: _through_led(model) | {"bit_rate": x * 1e6},
    )
    return Panel(title, axis, _ML, [*curves, *_UNOVERLAPPED], cost=10)


def _against_timing(title: str, bit_rate: float, curves: Sequence[Curve]) -> Panel:
    """In picoseconds, since the schemes' slots differ in length by a factor of up to 70."""

    def late(slot_time: float, picoseconds: float) -> dict[str, Any]:
        return {"timing_error": round(picoseconds * 1e-12 / slot_time, 6)}

    timed = []
    for curve in curves:
        if "code" in curve.parameters:
            scheme = parse_scheme(curve.parameters["code"])
            slot_time = math.log2(scheme.size) / (scheme.length * bit_rate)
            link = _through_led("bessel") | {"bit_rate": bit_rate}
        else:
            slot_time, link = LED_TIME / 154, _cut(154)
        parameters = link | curve.parameters
        timed.append(replace(curve, parameters=parameters, setting=partial(late, slot_time)))
    picoseconds = [LED_TIME / 154 * 1e12 * 2.0**power for power in range(-6, 5)]
    axis = Axis("Timing error (ps)", picoseconds, lambda x: {}, is_log=True)
    return Panel(title, axis, _ML, timed, cost=25)


def _overlapped() -> Experiment:
    overlaps = [5, 10, 20, 50, 100, 125, 154, 200, 250, 300, 400]
    correlator = Curve("overlapped (35,17,8), correlator", 6, {"receiver": "correlator"})
    axis = Axis("Overlap v (slots)", overlaps, lambda v: _cut(round(v)))
    theirs = Panel("Error rate", axis, _ML, [correlator, *_SLOW_LED_CURVES], cost=10)
    panels = [
        theirs,
        _against_bit_rate("The LED's response cut at 20 ns", "bessel"),
        _against_bit_rate("The LED's whole response", "bessel-uncut"),
        _against_timing("Timing at 210 Mbit/s", 210e6, [*_SLOW_LED_CURVES, *_UNOVERLAPPED]),
        _against_timing("Timing at 500 Mbit/s", 500e6, _UNOVERLAPPED),
    ]
    title = "A Bessel LED of 20 ns at 40 µW peak, with the likelihood receiver (ours)"
    return Experiment("5-overlap", title, 2, [View(theirs, "bit rate"), *map(View, panels)])


def _rooms(files: Sequence[Path]) -> Experiment:
    energies = [10, 16, 26, 42, 70, 110, 180, 300, 500]
    axis = Axis("Received energy a bit (aJ)", energies, _sets("energy", 1e-18), is_log=True)
    plain, baselines = replace(_PLAIN, bounds=()), [_ppm(_CODES[0]), _OOK]
    keeping_more = [
        Curve(f"{c.label}, 8 survivors", c.style, c.parameters | {"survivors": 8}, is_dashed=True)
        for c in (plain, *baselines)
    ]
    views = []
    for file, name in file_names(map(str, files), stems=True).items():
        curves = [plain, replace(_MARGIN, bounds=()), _DESIGNED, *baselines]
        panel = Panel(name, axis, {"cir": file}, curves, cost=10)
        views += _both_receivers(panel, [plain, *baselines, *keeping_more], cost=100)
    title = "Ours: (11,5,2) at 200 Mbit/s in the given rooms; the paper's energy is 500 aJ a bit"
    return Experiment("6-rooms", title, 2, views)


def experiments(rooms: Sequence[Path]) -> dict[int, Experiment]:
    """By number. The sixth is there only if `rooms` names response files."""
    made = [_peak_power(), _line_of_sight(), _shadowed(), _multilevel(), _overlapped()]
    return dict(enumerate([*made, _rooms(rooms)] if rooms else made, 1))
