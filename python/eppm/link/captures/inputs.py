# SPDX-License-Identifier: GPL-3.0-or-later
"""The bytes of a recording, from a file, a compressed file, an archive or a pipe."""

import bz2
import errno
import gzip
import lzma
import math
import os
import re
import select
import stat
import tarfile
import tempfile
import time
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

from ...files import FilePath

STANDARD_STREAM = "-"

_CHUNK_BYTES = 1 << 18  # large enough to hide Python's cost, and small enough for the cache
_IDLE_SECONDS = 0.1
_UNPACKERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b\x08[\0-\x1f]": gzip.open,
    rb"\xfd7zXZ\0": lzma.open,
    rb"BZh\d1AY&SY": bz2.open,
}
_DAMAGE = (gzip.BadGzipFile, lzma.LZMAError, zlib.error, tarfile.TarError, zipfile.BadZipFile)

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    """Turn the errors of every decompressor into a ValueError about the file called `name`."""
    try:
        yield
    except EOFError:
        raise ValueError(f"{name}: the compressed file is cut short") from None
    except (*_DAMAGE, NotImplementedError, OSError) as error:
        # bz2's errors have no number, and a damaged zip file seeks to before its start.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise ValueError(f"{name}: cannot be unpacked: {error}") from None


class _Copy:
    """A temporary file of these `chunks`. It has no name, so not even a crash leaves it behind."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        weakref.finalize(self, self._file.close)
        self._file.writelines(chunks)
        self._file.flush()

    def __fspath__(self) -> str:
        return f"/proc/self/fd/{self._file.fileno()}"


class Input:
    """Bytes that can be read more than once.

    Args:
        name: what messages call them.
        opener: opens them at their start.
        size: how many there are, if that is known without reading them.
        path: the plain file that holds them, if there is one.
    """

    piped = False

    def __init__(
        self, name: str, opener: Opener, size: int | None = None, path: Path | None = None
    ) -> None:
        self.name, self.opener, self.size = name, opener, size
        self._file: os.PathLike[str] | None = path

    def read_at(self, offset: int, count: int) -> bytes:
        """Return `count` bytes from `offset`, or fewer at the end."""
        with unpacking(self.name), self.opener() as stream:
            stream.seek(offset)
            return stream.read(count)

    def chunks(self, start: int = 0) -> Iterator[bytes]:
        """Yield the bytes from offset `start` on. An idle pipe yields empty chunks."""
        with unpacking(self.name), self.opener() as stream:
            stream.seek(start)
            # Unlike read(), read1() hands over all that comes before a cut in a compressed file.
            while chunk := stream.read1(_CHUNK_BYTES):  # type: ignore[attr-defined]
                yield chunk

    def as_file(self) -> os.PathLike[str]:
        """Return a plain file of these bytes. A temporary copy lasts while it is referred to."""
        if self._file is None:
            self._file = _Copy(self._content())
        return self._file

    def _content(self) -> Iterator[bytes]:
        return self.chunks()


class Pipe(Input):
    """Bytes that come once. What `read_at` has looked at is kept for `chunks`.

    Args:
        name: what messages call it.
        descriptor: an open file descriptor, which is closed with this object.
        patience: the seconds that `read_at` and `as_file` wait for more bytes.
    """

    piped = True

    def __init__(self, name: str, descriptor: int, patience: float) -> None:
        self.name, self.size, self._file = name, None, None
        self._descriptor, self._patience = descriptor, patience
        self._close = weakref.finalize(self, os.close, descriptor)
        self._poll = select.poll()
        self._poll.register(descriptor, select.POLLIN)
        self._start = bytearray()
        self._used = False

    def _next(self) -> bytes | None:
        """Return what has come, which is empty after an idle spell, or None at the end."""
        if not self._poll.poll(1000 * _IDLE_SECONDS):
            return b""
        try:
            return os.read(self._descriptor, _CHUNK_BYTES) or None
        except BlockingIOError:
            return b""

    def _await(self) -> bytes | None:
        """Return the next bytes, or None at the end."""
        since = time.monotonic()
        while (chunk := self._next()) == b"":
            if time.monotonic() - since > self._patience:
                raise TimeoutError(f"{self.name}: nothing came for {self._patience:g} s")
        return chunk

    def _content(self) -> Iterator[bytes]:
        yield bytes(self._start)
        yield from iter(self._await, None)
        self._close()

    def read_at(self, offset: int, count: int) -> bytes:
        """Return `count` bytes from `offset`, or fewer at the end."""
        while len(self._start) < offset + count and (chunk := self._await()):
            self._start += chunk
        return bytes(self._start[offset : offset + count])

    def chunks(self, start: int = 0) -> Iterator[bytes]:
        """Yield the bytes from offset `start` on, and an empty chunk after each idle spell."""
        if self._used:
            raise ValueError(f"{self.name}: a pipe can be read only once")
        self._used = True
        try:
            self.read_at(start, 0)
            yield bytes(self._start[start:])
            while (chunk := self._next()) is not None:
                yield chunk
        finally:
            self._close()


def plain_file(path: Path) -> Input:
    """Return the bytes of the file at `path`, as they are."""
    return Input(str(path), lambda: path.open("rb"), path.stat().st_size, path)


def open_input(path: FilePath, patience: float = math.inf) -> Input:
    """Open a file, which is unpacked if it is compressed, or a pipe.

    Args:
        path: the name of a file or a pipe, or "-" for standard input.
        patience: the seconds to wait for a pipe's header.
    """
    if os.fspath(path) == STANDARD_STREAM:
        if os.isatty(0):
            raise ValueError("standard input is a terminal: pipe a recording into it")
        return Pipe("standard input", os.dup(0), patience)
    file = Path(path)
    mode = file.stat().st_mode
    if stat.S_ISDIR(mode):
        raise ValueError(f"{file}: is a folder, and not a recording")
    if not stat.S_ISREG(mode):
        # Without O_NONBLOCK, opening a named pipe waits for its writer with no limit.
        return Pipe(str(file), os.open(file, os.O_RDONLY | os.O_NONBLOCK), patience)
    plain = plain_file(file)
    start = plain.read_at(0, 16)
    unpack = next((each for mark, each in _UNPACKERS.items() if re.match(mark, start)), None)
    return Input(plain.name, lambda: unpack(file)) if unpack else plain
