# SPDX-License-Identifier: GPL-3.0-or-later
"""Error-rate curves on a plot."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import checks
from ...files import FilePath
from ...files.quantities import format_quantity
from ..model.parameters import PARAMETERS, default, describe
from .canvas import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Record = dict[str, Any]

RATES = {"ser": "Symbol error rate", "ber": "Bit error rate, counted"}
MARKERS = "osD^P*Xh"
KEY = "Bars: 95% intervals. Open triangles: no error counted, 95% upper bound."


def draw_rates(
    axes: "Axes",
    xs: Sequence[float],
    records: Sequence[Record],
    rate: str,
    scale: float = 1,
    **style: Any,
) -> None:
    """One curve of `rate` times `scale`. A point with no errors is shown by its upper bound."""
    x = np.array(xs, dtype=float)
    y, low, high = (
        scale * np.array([record[rate + end] for record in records])
        for end in ("", "_low", "_high")
    )
    counted = np.where(y > 0, y, np.nan)
    style = {"markersize": 4.5, "linewidth": 1.3} | style
    axes.plot(x, counted, **style)
    if y.any():
        bars = np.maximum([y - low, high - y], 0)
        axes.errorbar(x, counted, bars, fmt="none", color=style["color"], capsize=2, linewidth=0.8)
    size = style["markersize"] + 1.5
    axes.plot(
        x[y == 0], high[y == 0], "v", color=style["color"], markerfacecolor="none", markersize=size
    )
    axes.set_yscale("log")


def finish_axes(axes: "Axes", x_title: str, y_title: str, lowest: float) -> None:
    axes.set(xlabel=x_title, ylabel=y_title, ylim=(lowest, 1.2))
    axes.grid(which="major", color="0.85")


def _values(givens: Sequence[Record], name: str) -> list[Any]:
    return list({str(given.get(name)): given.get(name) for given in givens}.values())


def choose_x(givens: Sequence[Record], x: str | None) -> str:
    """The parameter asked for, or the number with the most values, or else any that varies."""
    names = [name for name in PARAMETERS if all(name in given for given in givens)]
    if x is not None:
        return checks.choice("x parameter", x.replace("-", "_"), names)
    varied = {name: len(_values(givens, name)) for name in names}
    return max(names, key=lambda name: (varied[name] > 1, not PARAMETERS[name].read, varied[name]))


def _phrase(given: Record, names: Sequence[str]) -> str:
    parts = [given["label"]] if "label" in names and "label" in given else []
    for name in names:
        if name in PARAMETERS and (name in given or (not parts and name == "receiver")):
            value = describe(name, given.get(name, default(name)))
            parts.append(value if name in ("code", "cir") else f"{name.replace('_', ' ')} {value}")
    return ", ".join(parts)


def _series(givens: Sequence[Record], x: str) -> dict[str, list[int]]:
    """The points of each curve, under a name that says what sets it apart."""
    curves: dict[str, list[int]] = {}
    for i, given in enumerate(givens):
        peers = [other for other in givens if other.get("label") == given.get("label")]
        names = [name for name in PARAMETERS if name != x and len(_values(peers, name)) > 1]
        curves.setdefault(_phrase(given, ["label", *names]) or "counted", []).append(i)
    return curves


def _x_axis(axes: "Axes", x: str, values: list[Any]) -> tuple[list[float], str]:
    parameter = PARAMETERS[x]
    if parameter.read:
        names = list(dict.fromkeys(map(str, values)))
        shown = {str(value): describe(x, value) for value in values}
        axes.set_xticks(range(len(names)), [shown[name] for name in names], rotation=15)
        return [names.index(str(value)) for value in values], parameter.title
    if (
        min(values) > 0
        and max(values) / min(values) >= 30
        and np.ptp(np.diff(sorted(set(values)))) > min(values)
    ):
        axes.set_xscale("log")
    if not parameter.unit or not max(values):
        return values, parameter.title
    shown_top, unit = format_quantity(max(values), parameter.unit).split()
    step = 1000.0 ** round(np.log10(max(values) / float(shown_top)) / 3)
    return [value / step for value in values], f"{parameter.title} ({unit})"


def plot_points(
    givens: Sequence[Record], records: Sequence[Record], path: FilePath, x: str | None, y: str
) -> None:
    """`givens` are the parameters that were set for each of `records`."""
    checks.choice("y", y, RATES)
    if not records:
        raise ValueError("there are no points to plot")
    x = choose_x(givens, x)
    figure = new_figure(7.5, 5.4)
    axes = figure.subplots()
    xs, x_title = _x_axis(axes, x, [given[x] for given in givens])
    joined, has_theory = not PARAMETERS[x].read, False
    for number, (label, members) in enumerate(_series(givens, x).items()):
        members.sort(key=lambda i: xs[i])
        colour, at, curve = (
            COLOURS[number % len(COLOURS)],
            [xs[i] for i in members],
            [records[i] for i in members],
        )
        marker = MARKERS[(number + number // len(COLOURS)) % len(MARKERS)]
        draw_rates(
            axes,
            at,
            curve,
            y,
            color=colour,
            marker=marker,
            label=label,
            linestyle="-" if joined else "none",
        )
        if y == "ser" and any("union_bound" in record for record in curve):
            bounds, has_theory = [record.get("union_bound", np.nan) for record in curve], True
            axes.plot(at, bounds, ":" if joined and len(at) > 1 else "_", color=colour)
    if has_theory:
        axes.plot([], [], ":", color="black", label="union bound")
    finish_axes(
        axes,
        x_title,
        RATES[y],
        min(record[f"{y}_low"] or record[f"{y}_high"] for record in records) / 5,
    )
    shared = _phrase(
        givens[0],
        [
            name
            for name in PARAMETERS
            if name != x and name in givens[0] and len(_values(givens, name)) == 1
        ],
    )
    axes.set_title(textwrap.fill(shared, 80), fontsize=10)
    axes.legend(fontsize=9)
    figure.supxlabel(KEY, fontsize=8, color="0.3")
    figure.savefig(path)
