# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON files that name their format and its version."""

import json
from typing import Any

from . import FilePath
from .text import read_text


def read_versioned(path: FilePath, kind: str, newest: int) -> dict[str, Any]:
    """The content of the JSON file at `path`, whose "format" is `kind`, up to version `newest`."""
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
