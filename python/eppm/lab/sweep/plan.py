# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep will count: curves, expanded into points."""

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..._native import Scheme
from ...schemes.codes import Code
from ...schemes.interleaving.design import OBJECTIVES
from ...schemes.multilevel import Multilevel, code_of
from ...schemes.names import parse_scheme, scheme_name
from ..model.parameters import PARAMETERS, default, read_values
from ..model.scenario import Scenario, make_scenario, rivals
from .rules import Rules, read_count

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Point:
    given: dict[str, Any]  # its parameters, as JSON holds them
    scenario: Scenario


def files_of(values: Mapping[str, Any]) -> list[str]:
    named = (values.get("cir"), values.get("interleaver"))
    return [name for name in named if isinstance(name, str) and name not in ("none", *OBJECTIVES)]


def _as_json(values: Mapping[str, Any]) -> dict[str, Any]:
    plain = {
        name: list(value) if isinstance(value, tuple) else value for name, value in values.items()
    }
    scheme: Scheme = values["code"]
    plain["code"] = scheme_name(scheme)
    if isinstance(scheme, Code | Multilevel) and not _is_named(scheme):
        plain["offsets"] = list(code_of(scheme).offsets)
    return plain


def _is_named(scheme: Scheme) -> bool:
    try:
        return parse_scheme(scheme_name(scheme)) == scheme
    except ValueError:
        return False


def overridden(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A change also displaces its alternatives: a power replaces an energy."""
    displaced = {rival for name in changes for rival in rivals(name)}
    return {name: value for name, value in base.items() if name not in displaced} | dict(changes)


def _present(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if value is not None}


def expand(shared: Mapping[str, Any], curves: Iterable[Mapping[str, Any]] | None) -> list[Point]:
    """Every combination of the values of each curve, under the shared parameters."""
    points: list[Point] = []
    for curve in curves or [{}]:
        given = {"code": default("code")} | overridden(_present(shared), _present(curve))
        own: dict[str, Any] = {"label": str(given.pop("label"))} if "label" in given else {}
        if "symbols" in given:
            own["symbols"] = read_count("symbols", given.pop("symbols"), 1)
        axes = {name: read_values(name, value) for name, value in given.items()}
        axes = {name: axes[name] for name in PARAMETERS if name in axes}
        if len(points) + math.prod(map(len, axes.values())) > _MOST_POINTS:
            raise ValueError(f"the sweep has more than {_MOST_POINTS} points")
        for combination in itertools.product(*axes.values()):
            values = dict(zip(axes, combination, strict=True))
            points.append(Point(own | _as_json(values), make_scenario(values)))
    return points


def settings_of(points: list[Point], rules: Rules) -> dict[str, Any]:
    """All that the counts depend on, the content of files too."""
    files = sorted({name for point in points for name in files_of(point.given)})
    return asdict(rules) | {
        "points": [point.given for point in points],
        "files": {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in files},
    }
