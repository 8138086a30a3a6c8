# SPDX-License-Identifier: GPL-3.0-or-later
"""What all plots share, and the picture of a link's first symbols."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..files import FilePath
from ..files.atomic import check_writable
from ..schemes.arrays import correlate
from .counting import Correlator, Slots
from .links import Link

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".pdf", ".svg")
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")


def check_picture_path(path: FilePath) -> None:
    if Path(path).suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw into {path}: the name must end in {', '.join(FORMATS)}")
    check_writable(path)


def new_figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=130, layout="constrained")


def draw_waveforms(link: Link, light: Slots, counts: Slots, path: FilePath) -> None:
    """The light sent, the photons counted and the correlator's output, over whole symbols."""
    figure = new_figure(9, 6)
    axes = figure.subplots(3, 1, sharex=True)
    z = correlate(link.scheme, Correlator(link).slots(counts))
    end = len(z) * link.length * link.slot_time * 1e9
    times = np.linspace(0, end, counts.size + 1)
    axes[0].stairs(light / link.peak, times, fill=True, color=COLOURS[4])
    axes[1].stairs(counts, times, fill=True, color=COLOURS[0])
    centres = (np.arange(z.size) + 0.5) * end / max(z.size, 1)
    axes[2].vlines(centres, 0, z.ravel(), color=COLOURS[7])
    if link.scheme.length > 1:
        peaks = z.argmax(axis=1) + np.arange(len(z)) * z.shape[1]
        axes[2].plot(
            centres[peaks], z.ravel()[peaks], "o", color=COLOURS[1], label="largest in its symbol"
        )
        axes[2].legend(loc="lower right", bbox_to_anchor=(1, 0.98), frameon=False)
    labels = "Light sent (peak = 1)", "Photoelectrons a slot", "Correlator output z"
    for each, label in zip(axes, labels, strict=True):
        each.set_ylabel(label)
        for boundary in np.linspace(0, end, len(z) + 1):
            each.axvline(boundary, color="black", linewidth=0.6, linestyle=":")
    axes[2].set_xlabel("Time (ns); dotted lines part the symbols")
    figure.suptitle(
        f"{link.scheme} at {link.bit_rate / 1e6:.4g} Mbit/s: the first {len(z)} symbols"
    )
    figure.align_ylabels()
    figure.savefig(path)
