# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sweep's tasks run: on this machine's cores, or on a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from typing import TypeAlias

from ... import checks

Workers: TypeAlias = tuple[Executor, int]  # and how many tasks it runs at once

_CONNECT_SECONDS = 30


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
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
            yield pool, count
        finally:
            for end in pipe:
                os.close(end)


@contextlib.contextmanager
def _one_thread() -> Iterator[Workers]:
    pool = ThreadPoolExecutor(1)
    try:
        yield pool, 1
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def open_workers(
    workers: int | None, scheduler: str | None
) -> contextlib.AbstractContextManager[Workers]:
    if scheduler:
        return _cluster(scheduler)
    count = (
        len(os.sched_getaffinity(0))
        if workers is None
        else checks.whole("workers", workers, 1, 1024)
    )
    may_fork = not multiprocessing.current_process().daemon
    return _processes(count) if count > 1 and may_fork else _one_thread()
