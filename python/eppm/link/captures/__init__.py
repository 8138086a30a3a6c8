# SPDX-License-Identifier: GPL-3.0-or-later
"""Recorded samples: sound files, raw float32, SigMF and oscilloscope CSV."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ... import checks
from . import sigmf
from .recording import Recording, Samples, open_binary, open_sound
from .scope import open_scope

RAW_SUFFIXES = (".f32", ".raw")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_SOUND_SUFFIXES = (".wav", ".flac")
_SOUND_MARKS = (b"RIFF", b"RIFX", b"RF64", b"riff", b"fLaC", b"FORM", b"OggS", b"caff", b".snd")


@dataclass(frozen=True, eq=False)
class Capture:
    """One channel of a recording. `sample_rate` is None if the file does not give it."""

    samples: Samples
    sample_rate: float | None
    channels: int


def _open_by_kind(path: Path, sample_rate: float | None) -> Recording:
    suffix = path.suffix.lower()
    if suffix in sigmf.SUFFIXES:
        return sigmf.open_sigmf(path)
    if path.exists() and not path.is_file():
        raise ValueError(f"{path}: not a regular file")
    with path.open("rb") as stream:
        mark = stream.read(4)
    if not mark:
        raise ValueError(f"{path}: the file is empty")
    if mark in _SOUND_MARKS or suffix in _SOUND_SUFFIXES:
        return open_sound(path)
    if suffix in RAW_SUFFIXES:
        return open_binary(path)
    if suffix in _TABLE_SUFFIXES:
        return open_scope(path, sample_rate)
    known = ", ".join((*_SOUND_SUFFIXES, *RAW_SUFFIXES, *sigmf.SUFFIXES, *_TABLE_SUFFIXES))
    raise ValueError(f"{path}: unknown kind of recording; the name must end in one of {known}")


def open_recording(path: str | os.PathLike[str], sample_rate: float | None = None) -> Recording:
    """Open a recording of any kind. `sample_rate` overrules the file's own."""
    if sample_rate is not None:
        sample_rate = checks.positive("sample_rate", sample_rate)
    recording = _open_by_kind(Path(path), sample_rate)
    return replace(recording, sample_rate=sample_rate or recording.sample_rate)


def check_channel(channel: int, channels: int) -> None:
    """Refuse a channel number, counted from 1, that does not exist."""
    if channel not in range(1, channels + 1):
        raise ValueError(f"there is no channel {channel}: choose from 1 to {channels}")


def read_capture(
    path: str | os.PathLike[str], *, channel: int = 1, sample_rate: float | None = None
) -> Capture:
    """Read WAV, FLAC, raw float32, SigMF or oscilloscope CSV into `.samples` and `.sample_rate`.

    Channels count from 1, as on an oscilloscope. `sample_rate` overrules the file's own.
    """
    recording = open_recording(path, sample_rate)
    check_channel(channel, recording.channels)
    blocks = [block[:, channel - 1].copy() for block in recording.blocks()]
    if not blocks:
        raise ValueError(f"{path}: holds no samples")
    return Capture(np.concatenate(blocks), recording.sample_rate, recording.channels)
