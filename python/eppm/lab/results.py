# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's counts, their confidence intervals, and their files."""

import csv
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import FilePath
from ..files.atomic import check_writable, replace_text
from ..files.versioned import read_versioned
from ..schemes.codes import Code
from . import theory
from .counting import Counts
from .curves import plot_points
from .links import Link
from .pictures import FORMATS

_FORMAT, _VERSION = "gr-eppm results", 1
_CONFIDENCE = 0.95
_MOST_THEORY = 1 << 18  # Q times the slots that a symbol reaches


def interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's interval. With no errors it is one-sided: an upper bound."""
    from scipy.special import betaincinv

    if errors == 0:
        return 0.0, 1 - (1 - _CONFIDENCE) ** (1 / trials) if trials else 1.0
    tail = (1 - _CONFIDENCE) / 2
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1.0
    return float(betaincinv(errors, trials - errors + 1, tail)), float(high)


def theory_of(link: Link) -> dict[str, float]:
    """The bounds on the symbol error rate, where they apply."""
    code = link.scheme
    if not isinstance(code, Code) or link.receiver != "correlator" or link.pulse.size > 1:
        return {}
    if (
        link.receiver_noise
        or not link.taps.any()
        or code.q * (code.q + link.taps.size) > _MOST_THEORY
    ):
        return {}
    channel = code, link.signal, link.background, link.taps
    bounds = {
        "union_bound": theory.union_bound(
            *channel, cursor=link.cursor, permutation=link.permutation
        )
    }
    if link.taps.size > 1:
        bounds["lower_bound"] = theory.lower_bound(*channel, cursor=link.cursor)
        bounds["paper_lower_bound"] = theory.paper_lower_bound(*channel, cursor=link.cursor)
    return bounds


def make_record(
    given: dict[str, Any], link: Link, counts: Counts, bounds: dict[str, float]
) -> dict[str, Any]:
    """One point, as the files hold it."""
    # Bit errors come in clusters, so they count as fewer, larger trials.
    group_bits = counts.bits * link.group / counts.symbols
    cluster = (
        counts.bit_errors_squared / counts.bit_errors if counts.bit_errors else max(group_bits, 1)
    )
    ser_low, ser_high = interval(counts.symbol_errors, counts.symbols)
    ber_low, ber_high = interval(counts.bit_errors / cluster, counts.bits / cluster)
    derived = {"bit_rate": link.bit_rate, "signal": link.signal, "background": link.background}
    return given | {
        **{name: value for name, value in derived.items() if name not in given},
        "permutation": link.permutation,
        "size": link.scheme.size,
        "symbols": counts.symbols,
        "symbol_errors": counts.symbol_errors,
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "ser": counts.symbol_errors / counts.symbols,
        "ser_low": ser_low,
        "ser_high": ser_high,
        "ber": counts.bit_errors / max(counts.bits, 1),
        "ber_low": ber_low,
        "ber_high": ber_high,
        **bounds,
    }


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
