# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting and drawing one of the paper's results."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .curves import KEY, MARKERS, Record, draw_rates, finish_axes
from .paper import LED_TIME, Curve, Result
from .pictures import COLOURS, new_figure
from .plan import Point, Rules, expand, make_rules

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOWEST = 1e-9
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


def _draw_curve(axes: "Axes", result: Result, curve: Curve, records: Sequence[Record]) -> None:
    xs, size = [record[result.x] / result.x_unit for record in records], records[0]["size"]
    rate, scale = (
        ("ber", 1) if records[0]["code"].startswith("pam") else ("ser", size / (2 * (size - 1)))
    )
    colour, ours = COLOURS[curve.colour], curve.label.startswith("ours")
    draw_rates(
        axes,
        xs,
        records,
        rate,
        scale,
        color=colour,
        marker=MARKERS[curve.colour],
        label=curve.label,
        linewidth=2 if ours else 1.2,
    )
    for bound in curve.bounds:
        values = [scale * record.get(bound, math.nan) for record in records]
        axes.plot(xs, values, **{"color": colour, "linewidth": 1.1, **_BOUNDS[bound]})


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
        "right", functions=(lambda y: y * per_unit, lambda y: y / per_unit)
    ).set_ylabel("Mbit/s")
    axes.grid(color="0.85")


def draw(result: Result, records: Sequence[Record], path: Path) -> None:
    count = len(result.panels) + result.shows_rate
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure = new_figure(max(8.5, 4.4 * columns), 1.6 + 3.6 * rows)
    places: Iterator[Axes] = (figure.add_subplot(rows, columns, i + 1) for i in range(count))
    if result.shows_rate:
        _draw_bit_rate(next(places), result, records)
    each = len(records) // sum(len(panel.curves) for panel in result.panels)
    curves = (records[first : first + each] for first in range(0, len(records), each))
    for panel, axes in zip(result.panels, places, strict=True):
        for curve in panel.curves:
            _draw_curve(axes, result, curve, next(curves))
        finish_axes(axes, result.x_title, "Bit error rate", _LOWEST)
        axes.set(title=panel.title, xscale="log" if result.log_x else "linear")
        if result.log_x:
            axes.xaxis.set_major_formatter("{x:g}")
    handles, labels = axes.get_legend_handles_labels()
    named = {label: handles[labels.index(label)] for label in labels}
    legend_rows = -(-len(named) // 3)
    reserved = (0.42 + 0.22 * legend_rows) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, reserved, 1, 1 - reserved))
    figure.legend(
        named.values(),
        named,
        loc="upper center",
        bbox_to_anchor=(0.5, reserved),
        ncols=3,
        fontsize=8.5,
        frameon=False,
    )
    figure.text(
        0.5, 0.01, f"{KEY}\n{_CONVERSION}", ha="center", va="bottom", fontsize=7.5, color="0.3"
    )
    figure.suptitle(result.title)
    figure.savefig(path)
