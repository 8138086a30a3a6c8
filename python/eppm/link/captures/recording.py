# SPDX-License-Identifier: GPL-3.0-or-later
"""What every reader of sample files offers, and the readers of sound and raw files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]

BLOCK_SAMPLES = 1 << 16
_LARGEST_HEADER = 16384


@dataclass(frozen=True)
class Recording:
    """A file of samples that has been opened but not read.

    `blocks()` yields arrays of shape (n, channels), so that a file of any length fits in memory.
    `layout` is "sound" or "float32" where one of GNU Radio's own sources can read `path`.
    """

    path: Path
    sample_rate: float | None
    channels: int
    blocks: Callable[[], Iterator[Samples]]
    layout: Literal["sound", "float32", "other"] = "other"


def as_samples(values: NDArray[np.generic]) -> Samples:
    """Convert to float32, where a value too large becomes infinite."""
    with np.errstate(over="ignore", invalid="ignore"):
        return values.astype(np.float32)


def open_sound(path: Path) -> Recording:
    """Open WAV, FLAC or whatever else libsndfile reads."""
    import soundfile

    def unreadable(error: RuntimeError) -> ValueError:
        return ValueError(f"{path}: unreadable sound file: {getattr(error, 'error_string', error)}")

    def blocks() -> Iterator[Samples]:
        frames = max(1, BLOCK_SAMPLES // info.channels)
        try:
            with soundfile.SoundFile(bytes(path)) as sound:
                while len(block := sound.read(frames, dtype="float32", always_2d=True)):
                    yield block
        except RuntimeError as error:
            raise unreadable(error) from None

    try:
        info = soundfile.info(bytes(path))
    except RuntimeError as error:
        raise unreadable(error) from None
    if info.frames == 0 and path.stat().st_size > _LARGEST_HEADER:
        raise ValueError(
            f"{path}: its header gives a length of zero, as when a recorder is cut off; "
            "`sox --ignore-length` makes a readable copy"
        )
    if info.frames == 0:
        raise ValueError(f"{path}: holds no samples")
    return Recording(path, float(info.samplerate), info.channels, blocks, "sound")


def open_binary(
    path: Path,
    dtype: str = "<f4",
    channels: int = 1,
    sample_rate: float | None = None,
    span: tuple[int, int] | None = None,
) -> Recording:
    """Open interleaved samples in the bytes `span` of a file, with integers scaled to ±1."""
    item = np.dtype(dtype)
    start, stop = span or (0, path.stat().st_size)
    frames = (stop - start) // (item.itemsize * channels)
    if frames <= 0:
        raise ValueError(f"{path}: holds no samples")
    full_scale = 1.0 if item.kind == "f" else 2.0 ** (8 * item.itemsize - 1)
    middle = 1.0 if item.kind == "u" else 0.0

    def blocks() -> Iterator[Samples]:
        step = max(1, BLOCK_SAMPLES // channels)
        with path.open("rb") as stream:
            stream.seek(start)
            for done in range(0, frames, step):
                raw = np.fromfile(stream, item, min(step, frames - done) * channels)
                scaled = raw if item.kind == "f" else raw / full_scale - middle
                yield as_samples(scaled).reshape(-1, channels)

    is_plain = item == np.float32 and channels == 1 and (start, stop) == (0, path.stat().st_size)
    return Recording(path, sample_rate, channels, blocks, "float32" if is_plain else "other")
