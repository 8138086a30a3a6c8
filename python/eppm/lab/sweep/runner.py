# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads the points' batches over workers, and adds them up in order.

A point stops at the first batch, in order, that meets the rules. Batches that were started past
it are thrown away, so the counts do not depend on the workers.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from ..model.counting import Batch, Counts, batch_sizes, count_batch
from ..model.scenario import Scenario
from .records import theory_of
from .rules import Rules

_DESIGN, _THEORY = -2, -1  # the tasks before a point's batches, which count from 0


class Tally:
    """One point on its way."""

    def __init__(self, index: int, scenario: Scenario, rules: Rules) -> None:
        self.index, self.scenario, self.counts = index, scenario, Counts()
        self.theory: dict[str, float] | None = None
        self.running = 0
        self._rules = rules
        self._sizes = batch_sizes(scenario, rules.symbols)
        self._next = _DESIGN if scenario.objective else _THEORY
        self._early: dict[int, Counts] = {}
        self._added = 0

    @property
    def share_done(self) -> float:
        by_errors = self.counts.symbol_errors / self._rules.errors if self._rules.errors else 0
        return min(1.0, max(by_errors, self.counts.symbols / self._rules.symbols))

    @property
    def finished(self) -> bool:
        return self.share_done == 1 and self.theory is not None

    def submit(self, executor: Executor) -> tuple[Future[Any], int] | None:
        """Start the next task, if there is one now. Returns it, with its number."""
        number = self._next
        future: Future[Any]
        if number == _DESIGN:
            future = executor.submit(self.scenario.designed)
        elif self.scenario.objective or self.share_done == 1:
            return None
        elif number == _THEORY:
            future = executor.submit(theory_of, self.scenario)
        elif size := next(self._sizes, 0):
            batch = Batch(self._rules.seed, number, size, self._rules.alphabet)
            future = executor.submit(count_batch, self.scenario, batch)
        else:
            return None
        self._next += 1
        self.running += 1
        return future, number

    def accept(self, number: int, result: Any) -> None:
        self.running -= 1
        if number == _DESIGN:
            self.scenario = result
        elif number == _THEORY:
            self.theory = result
        else:
            self._early[number] = result
        while self._added in self._early and self.share_done < 1:
            self.counts = self.counts.plus(self._early.pop(self._added))
            self._added += 1


def run_tallies(
    tallies: list[Tally], executor: Executor, workers: int, on_progress: Callable[[float], object]
) -> Iterator[Tally]:
    """Yields each tally as it finishes, and reports progress in points."""
    waiting = list(tallies)
    tasks: dict[Future[Any], tuple[Tally, int]] = {}

    def start_one() -> bool:
        for tally in sorted(waiting[:workers], key=lambda each: each.running):
            if task := tally.submit(executor):
                tasks[task[0]] = tally, task[1]
                return True
        return False

    while waiting:
        while len(tasks) < workers + workers // 2 and start_one():
            pass
        for future in wait(tasks, return_when=FIRST_COMPLETED).done:
            tally, number = tasks.pop(future)
            if tally.finished:
                continue
            before = tally.share_done
            tally.accept(number, future.result())
            on_progress(tally.share_done - before)
            if tally.finished:
                waiting.remove(tally)
                yield tally
