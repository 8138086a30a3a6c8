# SPDX-License-Identifier: GPL-3.0-or-later
"""What all plots share."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...files import FilePath
from ...files.atomic import check_writable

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
