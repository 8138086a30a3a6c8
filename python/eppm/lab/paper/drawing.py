# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing one of the paper's figures from its counts."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..plots.canvas import new_figure, plain_text
from ..plots.marks import KEY, draw_rates, style_of
from ..sweep.records import Record
from .experiment import Experiment, Panel, View
from .figures import LED_TIME

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Counted = Mapping[str, Sequence[Record]]  # by label

_LOWEST, _LOWEST_BOUND = 1e-8, 1e-260
_CONVERSION = "BER = SER · M / (2 (M − 1)) for M symbols, as in the paper; PAM's bits are counted."
_BOUNDS: dict[str, dict[str, Any]] = {
    "union_bound": {"label": "union bound, in the curve's colour", "linestyle": ":"},
    "paper_lower_bound": {"label": "the paper's lower bound", "linestyle": "--", "color": "0.35"},
    "lower_bound": {"label": "our lower bound, where it holds", "linestyle": "-.", "color": "0.6"},
}


def _draw_curves(axes: "Axes", view: View, counted: Counted, quick: bool) -> None:
    panel, only_bounds = view.panel, view.shows == "bounds"
    axes.set(
        title="The correlator's bounds, on a longer axis"
        if only_bounds
        else plain_text(panel.title),
        ylabel="Bit error rate",
        yscale="log",
        ylim=(_LOWEST_BOUND if only_bounds else _LOWEST, 1.2),
    )
    for curve in panel.curves:
        xs, records = panel.xs(curve, quick), counted[panel.label(curve)]
        size, style = records[0]["size"], style_of(curve.style)
        to_ber = size / (2 * (size - 1))
        if not only_bounds:
            rate, scale = ("ber", 1.0) if records[0]["code"].startswith("pam") else ("ser", to_ber)
            dashes = "--" if curve.is_dashed else "-"
            draw_rates(axes, xs, records, rate, scale, label=curve.label, linestyle=dashes, **style)
        for bound in curve.bounds:
            values = to_ber * np.array([record.get(bound, math.nan) for record in records])
            if (values > axes.get_ylim()[0]).any():
                axes.plot(xs, values, **{"color": style["color"], **_BOUNDS[bound]})


def _draw_bit_rate(axes: "Axes", panel: Panel, counted: Counted, quick: bool) -> None:
    records = counted[panel.label(panel.curves[0])]
    rates = [record["bit_rate"] * LED_TIME for record in records]
    axes.plot(panel.xs(panel.curves[0], quick), rates, "o-", color="black", markersize=4)
    axes.axhline(math.log2(records[0]["size"]), color="0.5", linestyle="--")
    axes.annotate(
        "the limit, log2 Q", (0.03, 0.92), xycoords="axes fraction", color="0.3", va="top"
    )
    axes.set(title="Bit rate of overlapped (35,17,8)", ylabel="$R_b T_{LED}$", ylim=(0, 5.4))
    per_unit = 1e-6 / LED_TIME
    axes.secondary_yaxis(
        "right", functions=(lambda y: np.multiply(y, per_unit), lambda y: np.divide(y, per_unit))
    ).set_ylabel("Mbit/s")


def _finish(axes: "Axes", panel: Panel) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set_xlabel(panel.axis.title)
    axes.title.set_fontsize("medium")
    axes.grid(which="major", color="0.85")
    if panel.axis.is_log:
        is_long = max(panel.axis.xs) > 200 * min(panel.axis.xs)
        axes.set_xscale("log")
        axes.xaxis.set(
            major_locator=LogLocator(subs=(1, 3) if is_long else (1, 2, 5)),
            major_formatter="{x:g}",
            minor_formatter=NullFormatter(),
        )


def _add_legend(figure: "Figure", footnote: bool) -> None:
    """Under the panels, with the curves before the bounds."""
    lines = {
        str(line.get_label()): line
        for axes in figure.axes
        for line in axes.get_legend_handles_labels()[0]
    }
    labels = sorted(lines, key=lambda label: "bound" in label)
    reserved = (0.1 + 0.35 * footnote + 0.22 * -(-len(labels) // 3)) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, reserved, 1, 1 - reserved))
    figure.legend(
        [lines[label] for label in labels],
        labels,
        loc="upper center",
        bbox_to_anchor=(0.5, reserved),
        ncols=3,
        fontsize=8.5,
        frameon=False,
    )
    if footnote:
        note = f"{KEY}\n{_CONVERSION}"
        figure.text(0.5, 0.005, note, ha="center", va="bottom", fontsize=7.5, color="0.3")


def draw(experiment: Experiment, counted: Counted, quick: bool, footnote: bool = True) -> "Figure":
    """The figure, from the records `counted` under its plan, which was `quick` or not."""
    columns = experiment.columns
    rows = -(-len(experiment.views) // columns)
    figure = new_figure(max(9, 4.2 * columns), 1.6 + 3.3 * rows)
    for place, view in enumerate(experiment.views, 1):
        axes = figure.add_subplot(rows, columns, place)
        if view.shows == "bit rate":
            _draw_bit_rate(axes, view.panel, counted, quick)
        else:
            _draw_curves(axes, view, counted, quick)
        _finish(axes, view.panel)
    _add_legend(figure, footnote)
    figure.suptitle(experiment.title)
    return figure
