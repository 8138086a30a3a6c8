# SPDX-License-Identifier: GPL-3.0-or-later
"""One counted curve on a plot, with marks that hide no others."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import Floats
from .canvas import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

KEY = "Bars: 95% intervals. Downward triangles: no error counted, 95% upper bound."
CURVE, MARKS = "counted", "marks"  # the ids of a curve's line, and of each set of its marks

_MARKERS = "osD^ph><"
_GROWTH = 0.75  # of a mark's size, to stand clear of one other; somewhat less for each further one
_OVERLAP = 0.25  # two rates this close, as a logarithm, touch on an axis of several decades


def style_of(number: int) -> dict[str, Any]:
    """A colour and a marker for the curve of this `number`. They pair anew after each round."""
    marker = _MARKERS[(number + number // len(COLOURS)) % len(_MARKERS)]
    return {"color": COLOURS[number % len(COLOURS)], "marker": marker}


def _marks_under(axes: "Axes", x: Floats, y: Floats) -> Floats:
    """How many earlier marks lie at each of these places."""
    drawn = [line.get_xydata() for line in axes.lines if line.get_gid() == MARKS]
    old_x, old_y = np.concatenate([np.zeros((0, 2)), *drawn]).T[:, :, None]
    tolerance = _OVERLAP if axes.get_yscale() == "log" else _OVERLAP / 10
    near = np.isclose(old_x, x, rtol=1e-3, atol=0) & np.isclose(old_y, y, rtol=tolerance, atol=0)
    return np.asarray(near.sum(axis=0), float)


def _draw_marks(axes: "Axes", x: Floats, y: Floats, size: float, **style: Any) -> None:
    """Marks are open, and one that falls on others is drawn larger, around them."""
    under = _marks_under(axes, x, y)
    for count in np.unique(under):
        axes.plot(
            x[under == count],
            y[under == count],
            linestyle="none",
            markerfacecolor="none",
            markersize=size * (1 + _GROWTH * count**0.8),
            gid=MARKS,
            **style,
        )


def draw_rates(
    axes: "Axes",
    xs: Sequence[float],
    records: Sequence[dict[str, Any]],
    rate: str,
    scale: float = 1,
    **style: Any,
) -> "Line2D":
    """One curve of the key `rate` of `records`, times `scale`, at `xs`. Returns its line.

    On a logarithmic axis, a point with no errors is shown by its upper bound. `style` is that of
    a Matplotlib line, with a colour and a marker.
    """
    x = np.array(xs, dtype=float)
    y, low, high = (
        scale * np.array([record[rate + end] for record in records])
        for end in ("", "_low", "_high")
    )
    shown = y > 0 if axes.get_yscale() == "log" else np.isfinite(y)
    counted, colour = np.where(shown, y, np.nan), style["color"]
    size = 0.5 * float(axes.xaxis.label.get_fontsize())
    style = {"linewidth": size / 4, "markersize": size, "markerfacecolor": "none", **style}
    (line,) = axes.plot(x, counted, gid=CURVE, markevery=[], **style)
    if shown.any():
        bars = np.maximum([y - low, high - y], 0)[:, shown]
        axes.errorbar(x[shown], y[shown], bars, fmt="none", color=colour, capsize=2, linewidth=0.8)
    _draw_marks(axes, x[shown], y[shown], size, color=colour, marker=style["marker"])
    _draw_marks(axes, x[~shown], high[~shown], size, color=colour, marker="v")
    return line
