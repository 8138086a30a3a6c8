# SPDX-License-Identifier: GPL-3.0-or-later
"""A status line on standard error."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def status_line(describe: Callable[[], str], quiet: bool) -> Iterator[Callable[[], None]]:
    """Yield a function to call often: it redraws a terminal's line, or adds a line to a log."""
    terminal = sys.stderr.isatty()
    period = 0.2 if terminal else 2.0
    due, shown = time.monotonic() + period / 2, ""

    def update() -> None:
        nonlocal due, shown
        if quiet or time.monotonic() < due or (text := describe()) == shown:
            return
        due, shown = time.monotonic() + period, text
        if terminal:
            text = "\r\033[K" + text[: shutil.get_terminal_size().columns - 1]
        print(text, end="" if terminal else "\n", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if terminal and shown:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
