# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates over a sweep."""

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...files import FilePath
from ...files.atomic import check_writable, replace_text
from .plan import Point, expand, settings_of
from .records import make_record
from .result import SweepResult
from .rules import Rules, make_rules
from .runner import Tally, run_tallies
from .workers import open_workers


def cached_checkpoint(points: list[Point], rules: Rules) -> Path | None:
    """Where a sweep that names no file of its own can keep its finished points."""
    digest = hashlib.sha256(json.dumps(settings_of(points, rules)).encode()).hexdigest()
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gr-eppm"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder / f"{digest[:24]}.json" if os.access(folder, os.W_OK) else None


def _difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    name = next(name for name in (*new, *old) if old.get(name) != new.get(name))
    if name == "points":
        for before, now in zip(old[name], new[name], strict=False):
            if before != now:
                return _difference(before, now)
        return f"it has {len(old[name])} points, not {len(new[name])}"
    return (
        "an input file has changed"
        if name == "files"
        else f"{name} was {old.get(name)}, and is now {new.get(name)}"
    )


def _resumed(checkpoint: FilePath | None, settings: dict[str, Any]) -> SweepResult:
    if checkpoint is None:
        return SweepResult(settings, [])
    check_writable(checkpoint)
    if not Path(checkpoint).is_file() or Path(checkpoint).stat().st_size == 0:
        return SweepResult(settings, [])
    result = SweepResult.load(checkpoint)
    if result.settings != settings:
        raise ValueError(
            f"{checkpoint} holds results from different settings "
            f"({_difference(result.settings, settings)}): "
            "remove it, or name another file"
        )
    return result


def run_sweep(
    points: list[Point],
    rules: Rules,
    *,
    workers: int | None,
    scheduler: str | None,
    checkpoint: FilePath | None,
    progress: bool,
) -> SweepResult:
    from tqdm import tqdm

    result = _resumed(checkpoint, settings_of(points, rules))
    done = {record["index"] for record in result.points}
    tallies = [
        Tally(i, point.scenario, replace(rules, symbols=point.given.get("symbols", rules.symbols)))
        for i, point in enumerate(points)
        if i not in done
    ]
    if not tallies:
        return result
    style = "{percentage:3.0f}% |{bar}| {n:.1f}/{total:.0f} points [{elapsed}<{remaining}]"
    with (
        open_workers(workers, scheduler) as (executor, count),
        tqdm(
            total=len(points) + 1e-6, initial=len(done), disable=not progress, bar_format=style
        ) as bar,
    ):
        for tally in run_tallies(tallies, executor, count, bar.update):
            record = make_record(
                points[tally.index].given, tally.scenario, tally.counts, tally.theory or {}
            )
            result.points.append({"index": tally.index} | record)
            result.points.sort(key=lambda each: each["index"])
            if checkpoint is not None:
                replace_text(checkpoint, result.to_json())
    return result


def ber_sweep(
    *,
    curves: Iterable[Mapping[str, Any]] | None = None,
    symbols: int | None = None,
    errors: int | None = None,
    seed: int = 0,
    alphabet: str = "all",
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    progress: bool = False,
    **parameters: Any,
) -> SweepResult:
    """Count errors at every combination of the parameters, which are those of `gr-eppm ber`.

    Each parameter takes a value, a list or a range such as "1uW:10uW:5:log". Each of `curves` is
    a dict of further parameters, and may have a "label" and its own "symbols". A point stops at
    `errors` symbol errors or at `symbols` symbols; with neither, at 200 or ten million. Finished
    points are kept in the JSON file `checkpoint`, and the same call resumes from it.
    """
    rules = make_rules(symbols, errors, seed, alphabet)
    return run_sweep(
        expand(parameters, curves),
        rules,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
