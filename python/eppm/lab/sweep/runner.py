# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads the points' tasks over the workers."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from .tallies import Tally, Task
from .workers import Workers

_CHECK_SECONDS = 1.0


def run_tallies(
    tallies: list[Tally], workers: Workers, on_progress: Callable[[float], object]
) -> Iterator[Tally]:
    """Yields each tally as it finishes. `on_progress` is given each advance, in points."""
    waiting = list(tallies)
    tasks: dict[Future[Any], tuple[Tally, Task]] = {}

    def start_one() -> bool:
        for tally in sorted(waiting[: workers.width], key=lambda each: each.running):
            if task := tally.next_task():
                tasks[workers.executor.submit(task.function, *task.arguments)] = tally, task
                tally.running += 1
                return True
        return False

    while waiting:
        # Half as many again are queued, so that no worker waits for this loop.
        while len(tasks) < workers.width + workers.width // 2 and start_one():
            pass
        done = wait(tasks, _CHECK_SECONDS, FIRST_COMPLETED).done
        workers.check()
        for future in done:
            tally, task = tasks.pop(future)
            tally.running -= 1
            if tally.finished:
                continue
            before = tally.share_done
            task.accept(future.result())
            on_progress(tally.share_done - before)
            if tally.finished:
                waiting.remove(tally)
                yield tally
