# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sweep's tasks run: on this machine's cores, or on a Dask cluster."""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import NamedTuple

from ... import checks

_CONNECT_SECONDS = 30


class Workers(NamedTuple):
    """An executor that runs `width` tasks at once. `check` raises if it never will again."""

    executor: Executor
    width: int
    check: Callable[[], None] = lambda: None


@contextlib.contextmanager
def _without_logs(*names: str) -> Iterator[None]:
    """Dask logs a traceback for each message that it cannot send. One error says it all."""
    known = [*names, *(each for each in logging.root.manager.loggerDict if each.startswith(names))]
    levels = {logger: logger.level for logger in map(logging.getLogger, known)}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError("a scheduler needs Dask: install python3-distributed") from None
    kept = "the finished points are kept, and the same command resumes"
    gone = ConnectionError(f"the scheduler at {address} has gone away; {kept}")

    def check() -> None:
        if client.status != "running":
            raise gone

    with (
        _without_logs("distributed", "tornado", "asyncio"),
        Client(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client,
    ):
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise ValueError(f"the scheduler at {address} has no workers") from None
        try:
            yield Workers(client.get_executor(pure=False), sum(client.nthreads().values()), check)
        except KilledWorker:
            raise RuntimeError(f"workers keep dying at one task; {kept}") from None
        except CancelledError:
            raise gone from None
        except Exception:  # Dask has no one error for a lost connection
            if client.status != "running":
                raise gone from None
            raise


def _follow_parent(lifeline: int, parents_end: int) -> None:
    """Ends this worker as soon as the parent lets go of the pipe, even by being killed."""

    def wait() -> None:
        os.read(lifeline, 1)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.close(parents_end)
    threading.Thread(target=wait, daemon=True).start()


@contextlib.contextmanager
def _processes(count: int) -> Iterator[Workers]:
    """Threads would spend their time handing over the GIL. Forking spares scripts a main guard."""
    pipe = os.pipe()
    with ProcessPoolExecutor(
        count, multiprocessing.get_context("fork"), _follow_parent, pipe
    ) as pool:
        try:
            pool.submit(int).result()  # fork now, before the progress bar starts its thread
            yield Workers(pool, count)
        finally:
            for end in pipe:
                os.close(end)


@contextlib.contextmanager
def _one_thread() -> Iterator[Workers]:
    pool = ThreadPoolExecutor(1)
    try:
        yield Workers(pool, 1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def open_workers(
    workers: int | None, scheduler: str | None
) -> contextlib.AbstractContextManager[Workers]:
    """The cluster at the address `scheduler`, or `workers` processes: by default, one a core."""
    if scheduler:
        return _cluster(scheduler)
    count = (
        len(os.sched_getaffinity(0))
        if workers is None
        else checks.whole("workers", workers, 1, 1024)
    )
    may_fork = not multiprocessing.current_process().daemon
    return _processes(count) if count > 1 and may_fork else _one_thread()
