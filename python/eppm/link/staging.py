# SPDX-License-Identifier: GPL-3.0-or-later
"""Output that is written under another name, and takes its own only when it is whole."""

import os
import shutil
import sys
import tempfile
from itertools import count
from pathlib import Path

from ..files.atomic import check_writable

STANDARD_OUTPUT = Path("/dev/stdout")


def _is_device(path: Path) -> bool:
    """Standard output counts even if it leads to a file, which is the shell's and not ours."""
    return path == STANDARD_OUTPUT or (path.exists() and not path.is_file())


def check_target(target: Path) -> None:
    """Refuse, before any work is done, a name that could not be written at the end."""
    if target == STANDARD_OUTPUT:
        return
    check_writable(target)
    if not _is_device(target) and not os.access(folder := target.resolve().parent, os.W_OK):
        raise ValueError(f"cannot write {target}: no new file can be made in {folder}")


def create_beside(target: Path) -> Path:
    """Create TARGET.partial, or TARGET.partial.2 and so on if that exists."""
    if _is_device(target):
        target = Path(tempfile.gettempdir(), target.name)
    elif target.is_symlink():
        target = target.resolve()
    stem = os.fsdecode(os.fsencode(target.name)[:240])
    for number in count(1):
        path = target.with_name(f"{stem}.partial" + (f".{number}" if number > 1 else ""))
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return path


def publish(staged: Path, target: Path) -> None:
    """Put a finished file in place, in one step unless the target is a pipe or a device."""
    with staged.open("rb") as source:
        if _is_device(target):
            where = os.dup(sys.stdout.fileno()) if target == STANDARD_OUTPUT else target
            with open(where, "wb") as device:
                shutil.copyfileobj(source, device)
            staged.unlink()
            return
        os.fsync(source.fileno())
    if target.exists():
        shutil.copymode(target, staged)
    staged.replace(target.resolve())
