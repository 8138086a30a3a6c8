# SPDX-License-Identifier: GPL-3.0-or-later
"""Room files: TOML, version 1."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from ...files import FilePath
from ...files.text import decode_text
from .values import check_keys

VERSION = 1

_MOST_BYTES = 1_000_000  # some twenty times the file of a room at its limits
# What word processors and web pages put in place of quotes, minus signs and spaces.
_TYPESET = str.maketrans("“”„‘’−–\N{NO-BREAK SPACE}", '"""\'\'-- ', "\N{ZERO WIDTH SPACE}\x1a")


def shipped_rooms() -> dict[str, Path]:
    """The files of the rooms that come with the module, by name."""
    return {path.stem: path for path in sorted(Path(__file__).with_name("shipped").glob("*.toml"))}


def room_file(name: FilePath) -> Path:
    """The file of that name, or else the shipped room."""
    if not isinstance(name, str | os.PathLike):
        raise ValueError(f"a room must be a Room, a file or a shipped room's name, not {name!r}")
    file, shipped = Path(name), shipped_rooms()
    if str(name) in shipped and not file.is_file():
        return shipped[str(name)]
    if not (file.suffix or file.exists()) or not str(name):
        raise ValueError(
            f"there is no room file {str(name)!r}, and the shipped rooms are {', '.join(shipped)}"
        )
    return file


def read_small(path: Path, most_bytes: int) -> str:
    """The text of a file, unless it is far too long to be what it should."""
    if path.stat().st_size > most_bytes or path.is_char_device():
        raise ValueError(f"it is over the limit of {most_bytes // 10**6} MB for this kind of file")
    return decode_text(path.read_bytes())  # no label is used, so a guessed code page does no harm


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        text = text.translate(_TYPESET)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1].strip()[:80] if at else ""
        raise ValueError(
            f"it is not TOML: {error}{f' in {line!r}' * bool(line)}. Write numbers as 0.8, and put "
            'quantities and file names in quotes, as in power = "1W"'
        ) from None


def read_room(file: Path) -> dict[str, Any]:
    """The arguments of `Room` that a file holds. IES files are named from its own folder."""
    try:
        content = _parsed(read_small(file, _MOST_BYTES))
    except RecursionError:
        raise ValueError("it is nested too deeply to be a room") from None
    version = content.get("version", VERSION)
    if str(version) not in (f"{VERSION}", f"{VERSION}.0"):
        raise ValueError(f"it has version {version!r}, and this release reads version {VERSION}")
    required = ("size", "reflectivity", "lamp", "receiver")
    check_keys(content, required, ("version", "box", "daylight", "modulation_depth"))
    content.pop("version", None)
    lamps, boxes = content.pop("lamp"), content.pop("box", [])
    for lamp in lamps if isinstance(lamps, list) else [lamps]:
        if isinstance(lamp, dict) and isinstance(lamp.get("ies"), str):
            lamp["ies"] = file.parent / os.path.expanduser(lamp["ies"].replace("\\", "/"))
    return content | {"lamps": lamps, "boxes": boxes}
