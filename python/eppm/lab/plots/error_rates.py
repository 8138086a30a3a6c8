# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's error rates against one of its parameters."""

import textwrap
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import checks
from ...files import FilePath
from ...files.quantities import format_quantity
from ..model.values import to_dbm
from .canvas import Size, inches, lettering, new_figure, plain_text, save_figure
from .marks import CURVE, KEY, draw_rates, style_of
from .series import AXES, Sweep, choose_x, scheme_label, value_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RATES = {
    "ser": "Symbol error rate",
    "ber": "Bit error rate",
    "per": "Packet error rate",
    "goodput": "Goodput",
}
_THEORY = {
    "ser": {"ser_theory": "closed form", "union_bound": "union bound"},
    "ber": {"ber_theory": "closed form"},
}
_DASHES = {"closed form": "--", "union bound": ":"}
_UNITS = "_eppm_units"  # kept on axes: the multiples of units that an earlier result chose


def choose_y(has_packets: list[bool], y: str) -> str:
    """The rate `y`, if any of the points has it. `has_packets` says which count packets."""
    y = checks.choice("y", y.strip().lower(), RATES)
    if all(has_packets) and y == "ber":
        raise ValueError("packets have no bit error rate: plot per or goodput")
    if not any(has_packets) and y in ("per", "goodput"):
        raise ValueError(f"{y} is for packets: give a packet size, or plot ser or ber")
    return "per" if all(has_packets) and y == "ser" else y


def _prefixed(top: float, unit: str) -> tuple[float, str]:
    """The multiple of `unit` that suits values up to `top`, and its name."""
    if not top or unit in ("", "dB", "ppm"):
        return 1.0, unit
    shown, name = format_quantity(top, unit).split()
    return 1000.0 ** round(np.log10(top / float(shown)) / 3), name


def _x_axis(axes: "Axes", sweep: Sweep, x: str) -> list[float]:
    """Sets the axis up, and returns each point's place on it."""
    parameter, values = AXES[x], [record[x] for record in sweep.records]
    axes.set_xlabel(parameter.title)
    if parameter.read:
        names = value_names(sweep.records, x, ())
        shown = [plain_text(scheme_label(n) if x == "code" else n) for n in names.values()]
        axes.set_xticks(range(len(names)), shown, rotation=15)
        return [list(names).index(repr(value)) for value in values]
    in_dbm = x in sweep.in_dbm and min(values) > 0
    own = (None, "dBm") if in_dbm else _prefixed(max(values), parameter.unit)
    step, unit = vars(axes).setdefault(_UNITS, {}).setdefault(x, own)
    axes.set_xlabel(parameter.title + f" ({unit})" * bool(unit))
    if step is None:
        return [to_dbm(value) for value in values]
    is_wide = unit != "dB" and min(values) > 0 and max(values) / min(values) >= 30
    if is_wide and np.ptp(np.diff(sorted(set(values)))) > min(values):
        axes.set_xscale("log")
    return [value / step for value in values]


def _y_axis(axes: "Axes", sweep: Sweep, y: str) -> float:
    """Sets the axis up, with room for what it holds already, and returns the scale of `y`."""
    had_curves = any(line.get_gid() == CURVE for line in axes.lines)
    bottom, top = axes.get_ylim()
    axes.grid(which="major", color="0.85")
    if y != "goodput":
        lowest = min(record[f"{y}_low"] or record[f"{y}_high"] for record in sweep.records) / 5
        axes.set(ylabel=RATES[y], yscale="log")
        axes.set_ylim(min(lowest, bottom) if had_curves else lowest, 1.2)
        return 1.0
    highest = max(record["goodput_high"] for record in sweep.records)
    step, unit = vars(axes).setdefault(_UNITS, {}).setdefault(y, _prefixed(highest, "bit/s"))
    axes.set_ylabel(f"{RATES[y]} ({unit})")
    top = max(1.08 * highest / step, top if had_curves else 0)
    axes.set_ylim(-0.03 * top, top)
    return float(1 / step)


def _legend(axes: "Axes") -> None:
    """Lines are handed over by name, since Matplotlib would drop a label such as _a."""
    from matplotlib.lines import Line2D

    curves = [line for line in axes.lines if line.get_gid() == CURVE]
    others = [each for each in axes.get_legend_handles_labels()[0] if each not in curves]
    theory = [
        Line2D([], [], color="black", linewidth=1, linestyle=dashes, label=name)
        for name, dashes in _DASHES.items()
        if any(line.get_gid() == name for line in axes.lines)
    ]
    handles = [*curves, *others, *theory]
    legend = axes.legend(handles, [" "] * len(handles), fontsize="small", framealpha=1)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(handle.get_label())


def _having(sweep: Sweep, y: str) -> Sweep:
    kept = [i for i, record in enumerate(sweep.records) if y in record]
    if left_out := len(sweep.records) - len(kept):
        warnings.warn(f"{left_out} of the points have no {y}, and are not drawn", stacklevel=4)
    return Sweep([sweep.givens[i] for i in kept], [sweep.records[i] for i in kept], sweep.in_dbm)


def draw_sweep(axes: "Axes", sweep: Sweep, x: str | None, y: str, label: str | None = None) -> str:
    """Adds the curves of `y` against `x`, named after `label`. Returns what they all share."""
    if not sweep.records:
        raise ValueError("there are no points to plot")
    y = choose_y(["packets" in record for record in sweep.records], y)
    sweep = _having(sweep, y)
    x = choose_x(sweep.givens, x, sweep.records)
    xs, scale, joined = _x_axis(axes, sweep, x), _y_axis(axes, sweep, y), not AXES[x].read
    curves, earlier = sweep.curves(x), sum(line.get_gid() == CURVE for line in axes.lines)
    for number, (name, members) in enumerate(curves, earlier):
        members.sort(key=lambda i: xs[i])
        at, records = [xs[i] for i in members], [sweep.records[i] for i in members]
        name = name if label is None else label if len(curves) == 1 else f"{label}: {name}"
        style: dict[str, Any] = style_of(number) | {"linestyle": "-" if joined else "none"}
        draw_rates(axes, at, records, y, scale, label=plain_text(name), **style)
        for key, kind in _THEORY.get(y, {}).items():
            if any(key in record for record in records):
                values = [record.get(key, np.nan) for record in records]
                dashes = _DASHES[kind] if joined and len(at) > 1 else "_"
                colour = (
                    "black" if kind == "closed form" else style["color"]
                )  # it lies on the curve
                axes.plot(at, values, dashes, color=colour, linewidth=1, gid=kind)
    _legend(axes)
    return sweep.shared(x)


def save_sweep(
    path: FilePath,
    sweep: Sweep,
    x: str | None,
    y: str,
    *,
    size: Size | None,
    title: str | None,
    footnote: bool,
) -> None:
    """Draws `sweep` into the file `path`. `SweepResult.save` explains the rest."""
    width, height = inches(size)
    points = 10 if size is None else 8  # journals ask for 8-point lettering, and for 300 dpi
    letters = round(width * 110 / points)
    with lettering(points):
        figure = new_figure(width, height, 130 if size is None else 300)
        axes = figure.subplots()
        shared = draw_sweep(axes, sweep, x, y)
        heading = plain_text(shared if title is None else title)
        axes.set_title(textwrap.fill(heading, letters), fontsize="medium")
        if footnote:
            note = KEY if axes.get_yscale() == "log" else KEY[: KEY.index(".") + 1]
            figure.supxlabel(textwrap.fill(note, letters * 5 // 4), fontsize="small", color="0.3")
        save_figure(figure, path)
