# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads the points' batches over workers, and adds them up in order.

A point stops at the first batch, in order, that meets the rules. Batches that were started past
it are thrown away, so the counts do not depend on the workers.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

from .. import checks
from .counting import Batch, Counts, batch_sizes, count_batch
from .links import Link
from .plan import Rules
from .results import theory_of

_CONNECT_SECONDS = 30


def _prepare(link: Link) -> tuple[Link, dict[str, float]]:
    link = link.designed()
    return link, theory_of(link)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("a scheduler needs Dask: install python3-distributed") from None
    with Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise ValueError(f"the scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())


@contextlib.contextmanager
def open_workers(workers: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor and its number of workers. Threads will do, as the kernels release the GIL."""
    if scheduler:
        with _cluster(scheduler) as cluster:
            yield cluster
        return
    count = (
        len(os.sched_getaffinity(0))
        if workers is None
        else checks.whole("workers", workers, 1, 1024)
    )
    pool = ThreadPoolExecutor(count)
    try:
        yield pool, count
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


class Tally:
    """One point on its way."""

    def __init__(self, index: int, link: Link, rules: Rules) -> None:
        self.index, self.link, self.counts = index, link, Counts()
        self.theory: dict[str, float] | None = None
        self.running = 0
        self._rules = rules
        self._sizes = enumerate(batch_sizes(link, rules.symbols))
        self._early: dict[int, Counts] = {}
        self._added = 0

    @property
    def share_done(self) -> float:
        by_errors = self.counts.symbol_errors / self._rules.errors if self._rules.errors else 0
        return min(1.0, max(by_errors, self.counts.symbols / self._rules.symbols))

    def submit(self, executor: Executor) -> tuple[Future[Any], int | None] | None:
        """Start the next task, if there is one now. Returns it, with its batch's number."""
        if self.theory is None:
            return None if self.running else (executor.submit(_prepare, self.link), None)
        for number, size in self._sizes:
            batch = Batch(self._rules.seed, number, size, self._rules.alphabet)
            return executor.submit(count_batch, self.link, batch), number
        return None

    def accept(self, number: int | None, result: Any) -> None:
        if number is None:
            self.link, self.theory = result
            return
        self._early[number] = result
        while self._added in self._early and self.share_done < 1:
            self.counts = self.counts.plus(self._early.pop(self._added))
            self._added += 1


def run_tallies(
    tallies: list[Tally], executor: Executor, workers: int, on_progress: Callable[[float], None]
) -> Iterator[Tally]:
    """Yields each tally as it finishes, and reports progress in points."""
    waiting = list(tallies)
    tasks: dict[Future[Any], tuple[Tally, int | None]] = {}

    def start_one() -> bool:
        for tally in sorted(waiting[:workers], key=lambda each: each.running):
            if task := tally.submit(executor):
                tasks[task[0]] = tally, task[1]
                tally.running += 1
                return True
        return False

    while waiting:
        while len(tasks) < workers + workers // 2 and start_one():
            pass
        for future in wait(tasks, return_when=FIRST_COMPLETED).done:
            tally, number = tasks.pop(future)
            tally.running -= 1
            if tally.share_done < 1:
                before = tally.share_done
                tally.accept(number, future.result())
                on_progress(tally.share_done - before)
                if tally.share_done == 1:
                    waiting.remove(tally)
                    yield tally
