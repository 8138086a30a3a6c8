# SPDX-License-Identifier: GPL-3.0-or-later
"""Versioned JSON files, written so that a crash leaves the old one whole."""

import json
import os
from pathlib import Path
from typing import Any, TypeAlias

from .textfiles import read_text

FilePath: TypeAlias = str | os.PathLike[str]


def replace_text(path: FilePath, text: str) -> None:
    target = Path(path)
    if target.exists() and not target.is_file():  # such as /dev/stdout
        target.write_text(text, encoding="utf-8")
        return
    target = target.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: FilePath) -> None:
    """Fail before the work is done, and not after."""
    target = Path(path)
    if target.is_dir():
        raise ValueError(f"cannot write {target}: it is a folder")
    if not target.parent.is_dir():
        raise ValueError(f"cannot write {target}: there is no folder {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise ValueError(f"cannot write {target}: permission denied")


def read_versioned(path: FilePath, kind: str, newest: int) -> dict[str, Any]:
    """The content of a JSON file whose "format" is `kind`."""
    try:
        content = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"{path} is not a {kind} file: {error}") from None
    if not isinstance(content, dict) or content.get("format") != kind:
        raise ValueError(f"{path} is not a {kind} file")
    if content.get("version") not in range(1, newest + 1):
        raise ValueError(
            f"{path} has version {content.get('version')!r}, and this release reads up to version "
            f"{newest}"
        )
    return content
