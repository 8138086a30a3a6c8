# SPDX-License-Identifier: GPL-3.0-or-later
"""Points as CSV."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from .records import Record

_FORMULA_STARTS = ("=", "+", "-", "@")


def _cell(value: Any) -> Any:
    """A spreadsheet would run text that starts as a formula does, unless it follows a quote."""
    if isinstance(value, list):
        return " ".join(map(str, value))
    is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
    return f"'{value}" if is_formula else value


def to_csv(points: Sequence[Record], version: int) -> str:
    """One row for each of `points`, each with the file's `version`."""
    text = io.StringIO()
    names = dict.fromkeys(name for point in points for name in point)
    writer = csv.DictWriter(text, [*names, "version"], lineterminator="\n")
    writer.writeheader()
    for point in points:
        writer.writerow(
            {name: _cell(value) for name, value in point.items()} | {"version": version}
        )
    return text.getvalue()
