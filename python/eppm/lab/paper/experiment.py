# SPDX-License-Identifier: GPL-3.0-or-later
"""A figure as panels of curves, and the sweep that counts it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ..sweep.checkpoints import key_of
from ..sweep.plan import Plan, make_plan
from ..sweep.records import Record
from ..sweep.result import SweepResult
from ..sweep.rules import make_rules

Setting = Callable[[float], dict[str, Any]]  # the parameters at a place on the x axis

_QUICK_STRIDE, _QUICK_EFFORT = 4, 0.02


@dataclass(frozen=True)
class Axis:
    """An x axis, with the places `xs` that are counted."""

    title: str
    xs: Sequence[float]
    setting: Setting
    is_log: bool = False


@dataclass(frozen=True)
class Curve:
    """Curves of one `label` have one `style`, a number, in all panels of a figure."""

    label: str
    style: int
    parameters: dict[str, Any] = field(default_factory=dict)
    bounds: tuple[str, ...] = ()  # keys of its records
    is_dashed: bool = False
    cost: float = 1  # as a panel's, and on top of it
    xs: Sequence[float] | None = None  # in place of the axis's
    setting: Setting | None = None  # likewise


@dataclass(frozen=True)
class Panel:
    """Its `parameters` hold for each of its `curves`, unless the curve says otherwise."""

    title: str
    axis: Axis
    parameters: dict[str, Any]
    curves: Sequence[Curve]
    cost: float = 1  # a panel that is slow to count gets this many times fewer symbols

    def xs(self, curve: Curve, quick: bool) -> Sequence[float]:
        """Where `curve` is counted."""
        return (curve.xs or self.axis.xs)[:: _QUICK_STRIDE if quick else 1]

    def label(self, curve: Curve) -> str:
        """Of the points of `curve` in the result file."""
        return f"{self.title}: {curve.label}"


@dataclass(frozen=True)
class View:
    """What one place in a figure shows of a `panel`."""

    panel: Panel
    shows: Literal["error rate", "bounds", "bit rate"] = "error rate"


@dataclass(frozen=True)
class Experiment:
    """A figure, whose files are called `name`. Its `views` fill rows of so many `columns`."""

    name: str
    title: str
    columns: int
    views: Sequence[View]

    def plan(self, quick: bool, seed: int) -> Plan:
        """Its sweep. A `quick` one has fewer points and symbols, and lesser searches."""
        rules = make_rules(*((20_000, 50) if quick else (10_000_000, 400)), seed)
        curves = []
        for panel in (view.panel for view in self.views if view.shows == "error rate"):
            for curve in panel.curves:
                symbols = math.ceil(rules.symbols / (panel.cost * curve.cost))
                own = {"label": panel.label(curve), "symbols": symbols}
                shared = own | panel.parameters | curve.parameters
                if quick and "interleaver" in shared:
                    shared["effort"] = _QUICK_EFFORT
                setting = curve.setting or panel.axis.setting
                curves += [shared | setting(x) for x in panel.xs(curve, quick)]
        return make_plan({}, curves, rules)


def by_label(plan: Plan, result: SweepResult) -> dict[str, list[Record]]:
    """The records of each curve of `plan`, in its order. `result` may hold others too."""
    givens = result.settings["points"]
    counted = {key_of(givens[record["index"]]): record for record in result.points}
    curves: dict[str, list[Record]] = {}
    for point in plan.points:
        curves.setdefault(point.given["label"], []).append(counted[key_of(point.given)])
    return curves
