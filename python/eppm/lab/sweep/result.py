# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's counts, their confidence intervals, and their files."""

import csv
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...files import FilePath
from ...files.atomic import check_writable, replace_text
from ...files.versioned import read_versioned
from ..plots.canvas import FORMATS
from ..plots.error_rates import plot_points

_FORMAT, _VERSION = "gr-eppm results", 1


def check_result_path(path: FilePath) -> None:
    endings = (".json", ".csv", *FORMATS)
    if Path(path).suffix.lower() not in endings:
        raise ValueError(
            f"cannot write results to {path}: the name must end in {', '.join(endings)}"
        )
    check_writable(path)


@dataclass
class SweepResult:
    """The finished points of a sweep, each a dict, and the settings that they came from."""

    settings: dict[str, Any]
    points: list[dict[str, Any]]

    def to_json(self) -> str:
        """The text of the JSON file that `save` writes, with one line for each point."""
        points = ",\n".join(json.dumps(point) for point in self.points)
        rest = json.dumps({"format": _FORMAT, "settings": self.settings})
        return f'{{"version": {_VERSION}, "points": [\n{points}\n], {rest[1:]}\n'

    def _to_csv(self) -> str:
        text = io.StringIO()
        names = dict.fromkeys(name for point in self.points for name in point)
        writer = csv.DictWriter(text, [*names, "version"], lineterminator="\n")
        writer.writeheader()
        for point in self.points:
            cells = {
                name: " ".join(map(str, value)) if isinstance(value, list) else value
                for name, value in point.items()
            }
            writer.writerow(cells | {"version": _VERSION})
        return text.getvalue()

    def save(self, path: FilePath, *, x: str | None = None, y: str = "ser") -> None:
        """Write JSON, CSV or a plot of "ser" or "ber" against parameter x, by the name's ending."""
        check_result_path(path)
        ending = Path(path).suffix.lower()
        if ending in FORMATS:
            plot_points(
                [self.settings["points"][point["index"]] for point in self.points],
                self.points,
                path,
                x,
                y,
            )
        else:
            replace_text(path, self.to_json() if ending == ".json" else self._to_csv())

    @staticmethod
    def load(path: FilePath) -> "SweepResult":
        content = read_versioned(path, _FORMAT, _VERSION)
        try:
            planned = range(len(content["settings"]["points"]))
            if all(
                point["index"] in planned and point["symbols"] > 0 for point in content["points"]
            ):
                return SweepResult(content["settings"], content["points"])
        except (KeyError, TypeError):
            pass
        raise ValueError(f"{path} is damaged: its points do not match its settings")
