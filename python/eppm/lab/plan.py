# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep will count: curves, expanded into points."""

import hashlib
import itertools
import math
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .. import checks
from .._native import Scheme
from ..files import FilePath
from ..files.text import read_text
from ..schemes.codes import Code
from ..schemes.interleaving.design import OBJECTIVES
from ..schemes.multilevel import Multilevel, code_of
from ..schemes.names import parse_scheme, scheme_name
from .counting import ALPHABETS
from .links import Link, make_link, rivals
from .parameters import PARAMETERS, default, number, read_values

RULE_KEYS = ("symbols", "errors", "seed", "alphabet")
SYMBOLS, ERRORS = 10_000_000, 200

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Rules:
    """A point stops at `errors` symbol errors, if that is set, or at `symbols` symbols."""

    symbols: int
    errors: int | None
    seed: int
    alphabet: str


def _count(name: str, value: Any, low: int) -> int:
    try:
        return checks.whole("it", value if type(value) is int else number(value), low)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def make_rules(symbols: Any, errors: Any, seed: Any, alphabet: Any) -> Rules:
    if symbols is None and errors is None:
        errors = ERRORS
    return Rules(
        _count("symbols", SYMBOLS if symbols is None else symbols, 1),
        None if errors is None else _count("errors", errors, 1),
        _count("seed", seed, 0),
        checks.choice("alphabet", alphabet, ALPHABETS),
    )


@dataclass(frozen=True)
class Point:
    given: dict[str, Any]  # its parameters, as JSON holds them
    link: Link


def _files_of(values: Mapping[str, Any]) -> list[str]:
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
            own["symbols"] = _count("symbols", given.pop("symbols"), 1)
        axes = {name: read_values(name, value) for name, value in given.items()}
        axes = {name: axes[name] for name in PARAMETERS if name in axes}
        if len(points) + math.prod(map(len, axes.values())) > _MOST_POINTS:
            raise ValueError(f"the sweep has more than {_MOST_POINTS} points")
        for combination in itertools.product(*axes.values()):
            values = dict(zip(axes, combination, strict=True))
            points.append(Point(own | _as_json(values), make_link(values)))
    return points


def settings_of(points: list[Point], rules: Rules) -> dict[str, Any]:
    """All that the counts depend on, the content of files too."""
    files = sorted({name for point in points for name in _files_of(point.given)})
    return asdict(rules) | {
        "points": [point.given for point in points],
        "files": {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in files},
    }


def _table(content: Any, known: Iterable[str], folder: Path) -> dict[str, Any]:
    """A TOML table with its keys checked, and its file names taken from its own folder."""
    if not isinstance(content, dict):
        raise ValueError("each curve must be a table that starts with [[curve]]")
    table: dict[str, Any] = {}
    for key, value in content.items():
        name = checks.choice("key", key.replace("-", "_"), known)
        if name in table:
            raise ValueError(f"{name} is given twice")
        if name in ("cir", "interleaver"):
            value = [
                str(folder / Path(each).expanduser()) if _files_of({name: each}) else each
                for each in read_values(name, value)
            ]
        table[name] = value
    return table


def read_settings(path: FilePath) -> dict[str, Any]:
    """The keyword arguments of `ber_sweep` that a TOML file holds."""
    folder = Path(path).absolute().parent
    try:
        shared = _table(
            tomllib.loads(read_text(path)),
            [*PARAMETERS, *RULE_KEYS, "label", "curve", "version"],
            folder,
        )
        if shared.pop("version", 1) != 1:
            raise ValueError("this release reads settings of version 1")
        curves = shared.pop("curve", [])
        if not shared and not curves:
            raise ValueError("it holds no settings")
        curves = curves if isinstance(curves, list) else [curves]
        return shared | {
            "curves": [_table(curve, [*PARAMETERS, "label", "symbols"], folder) for curve in curves]
        }
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f'{path} is not TOML: {error}. Text and quantities need quotes, as in power = "40uW"'
        ) from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
