# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place where users' text files are decoded, whichever program saved them."""

import codecs
import io
import os
from pathlib import Path
from typing import TextIO

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = "eppm-legacy"


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, where instruments put their µ and °."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_LEGACY, _as_legacy)


def _encoding(start: bytes) -> str:
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:  # mostly ASCII, in UTF-16 with no mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def open_text(path: str | os.PathLike[str]) -> TextIO:
    """Open UTF-8, UTF-16, UTF-32 or Windows-1252 text for reading, with any kind of line end."""
    stream = Path(path).open("rb")  # noqa: SIM115 (the wrapper closes it)
    encoding = _encoding(stream.peek(256)[:256])
    errors = _LEGACY if encoding == "utf-8-sig" else "replace"
    return io.TextIOWrapper(stream, encoding, errors)


def read_text(path: str | os.PathLike[str]) -> str:
    """Return the whole of a text file, decoded as `open_text` does."""
    with open_text(path) as stream:
        return stream.read()
