# SPDX-License-Identifier: GPL-3.0-or-later
"""The pages of an Ogg file (RFC 3533), which show damage that libsndfile passes over."""

import zlib
from typing import IO

_HEADER_BYTES = 27
_FIRST_PAGE, _LAST_PAGE = 2, 4
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))

SEVERAL_STREAMS = "it holds several streams, and only the first is read"


def _is_intact(page: bytes) -> bool:
    """Ogg's CRC is zlib's with every bit in the other order, and with nothing inverted."""
    blanked = page[:22] + bytes(4) + page[26:]
    crc = zlib.crc32(blanked.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return crc.to_bytes(4, "big").translate(_MIRRORED) == page[22:26]


def first_fault(file: IO[bytes]) -> str | None:
    """Say what is wrong with the pages of an open `file`, if anything is."""
    at, flags = 0, 0
    while len(head := file.read(_HEADER_BYTES)) == _HEADER_BYTES:
        if flags & _LAST_PAGE and not head.startswith(b"OggS"):
            return None  # a tag
        sizes = file.read(head[26])
        page = head + sizes + file.read(sum(sizes))
        if len(page) < _HEADER_BYTES + head[26] + sum(sizes):
            break
        if not _is_intact(page):
            return f"it is damaged after byte {at:,}, and what cannot be decoded is left out"
        if at and head[5] & _FIRST_PAGE:
            return SEVERAL_STREAMS
        at, flags = at + len(page), head[5]
    return None if flags & _LAST_PAGE else "it is cut short: its stream has no end mark"
