# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting and drawing one of the paper's results."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..plots.canvas import COLOURS, new_figure
from ..plots.error_rates import KEY, MARKERS, Record, draw_rates, finish_axes
from ..sweep.plan import Point, expand
from ..sweep.rules import Rules, make_rules
from .experiments import LED_TIME, Curve, Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOWEST, _LOWEST_BOUND = 1e-9, 1e-260
_CONVERSION = "BER = SER · M / (2 (M − 1)) for M symbols, as in the paper; PAM's bits are counted."
_BOUNDS: dict[str, dict[str, Any]] = {
    "union_bound": {"label": "union bound, in the curve's colour", "linestyle": ":"},
    "paper_lower_bound": {"label": "the paper's lower bound", "linestyle": "--", "color": "0.35"},
    "lower_bound": {"label": "lower bound that always holds", "linestyle": "-.", "color": "0.6"},
}


def rules_for(quick: bool, seed: int) -> Rules:
    return make_rules(*((20_000, 50) if quick else (10_000_000, 400)), seed, "all")


def points_of(result: Result, rules: Rules, quick: bool) -> list[Point]:
    """Panel by panel, then curve by curve."""
    xs = [float(f"{x * result.x_unit:.10g}") for x in result.xs[:: 4 if quick else 1]]
    curves = [
        {
            "label": curve.label,
            "symbols": math.ceil(rules.symbols / curve.cost),
            **panel.parameters,
            **curve.parameters,
        }
        for panel in result.panels
        for curve in panel.curves
    ]
    return expand({result.x: xs, "effort": 0.02 if quick else 1}, curves)


def _xs(result: Result, records: Sequence[Record]) -> list[float]:
    return [record[result.x] / result.x_unit for record in records]


def _to_ber(records: Sequence[Record]) -> float:
    size: int = records[0]["size"]
    return size / (2 * (size - 1))


def _draw_counts(axes: "Axes", result: Result, curve: Curve, records: Sequence[Record]) -> None:
    """The first colours get larger markers, so that they show beneath curves that coincide."""
    rate, scale = (
        ("ber", 1.0) if records[0]["code"].startswith("pam") else ("ser", _to_ber(records))
    )
    draw_rates(
        axes,
        _xs(result, records),
        records,
        rate,
        scale,
        label=curve.label,
        color=COLOURS[curve.colour],
        marker=MARKERS[curve.colour],
        markersize={0: 8.5, 1: 5.5}.get(curve.colour, 4),
        linewidth=2 if curve.label.startswith("ours") else 1.2,
    )


def _draw_bounds(axes: "Axes", result: Result, curve: Curve, records: Sequence[Record]) -> None:
    for bound in curve.bounds:
        values = [_to_ber(records) * record.get(bound, math.nan) for record in records]
        axes.plot(
            _xs(result, records), values, **{"color": COLOURS[curve.colour], **_BOUNDS[bound]}
        )


def _draw_bit_rate(axes: "Axes", result: Result, records: Sequence[Record]) -> None:
    rates = sorted({(record[result.x], record["bit_rate"] * LED_TIME) for record in records})
    axes.plot(*zip(*rates, strict=True), "o-", color="black", markersize=4)
    axes.axhline(math.log2(records[0]["size"]), color="0.5", linestyle="--")
    axes.annotate(
        "the limit, log2 Q", (0.03, 0.92), xycoords="axes fraction", color="0.3", va="top"
    )
    axes.set(title="Bit rate", xlabel=result.x_title, ylabel="$R_b T_{LED}$", ylim=(0, 5.4))
    per_unit = 1e-6 / LED_TIME
    axes.secondary_yaxis(
        "right", functions=(lambda y: np.multiply(y, per_unit), lambda y: np.divide(y, per_unit))
    ).set_ylabel("Mbit/s")
    axes.grid(color="0.85")


def _finish(axes: "Axes", result: Result, title: str, lowest: float) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set(title=title, xscale="log" if result.log_x else "linear", yscale="log")
    finish_axes(axes, result.x_title, "Bit error rate", lowest)
    if result.log_x:
        axes.xaxis.set(
            major_locator=LogLocator(subs=(1, 2, 5)),
            major_formatter="{x:g}",
            minor_formatter=NullFormatter(),
        )


def _add_legend(figure: "Figure") -> None:
    """Under the panels, with the curves before the bounds."""
    lines = {
        str(line.get_label()): line
        for axes in figure.axes
        for line in axes.get_legend_handles_labels()[0]
    }
    labels = sorted(lines, key=lambda label: "bound" in label)
    reserved = (0.45 + 0.22 * -(-len(labels) // 3)) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, reserved, 1, 1 - reserved))
    handles = [lines[label] for label in labels]
    figure.legend(
        handles,
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, reserved),
        ncols=3,
        fontsize=8.5,
        frameon=False,
    )
    figure.text(
        0.5, 0.01, f"{KEY}\n{_CONVERSION}", ha="center", va="bottom", fontsize=7.5, color="0.3"
    )


def draw(result: Result, records: Sequence[Record], path: Path) -> None:
    count = len(result.panels) * (1 + result.shows_bounds) + result.shows_rate
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = new_figure(max(8.5, 4.4 * columns), 1.6 + 3.6 * rows)
    places = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    if result.shows_rate:
        _draw_bit_rate(places.pop(0), result, records)
    each = len(records) // sum(len(panel.curves) for panel in result.panels)
    pieces = (records[first : first + each] for first in range(0, len(records), each))
    for number, panel in enumerate(result.panels):
        counted, *below = places[number :: len(result.panels)]
        for curve, piece in zip(panel.curves, pieces, strict=False):
            _draw_counts(counted, result, curve, piece)
            for axes in (counted, *below):
                _draw_bounds(axes, result, curve, piece)
        _finish(counted, result, panel.title, _LOWEST)
        for axes in below:
            _finish(axes, result, "The bounds alone, on a longer axis", _LOWEST_BOUND)
    _add_legend(figure)
    figure.suptitle(result.title)
    figure.savefig(path)
