# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg, Opus, MP3 and the other sound files that libsndfile decodes."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from . import mp3, ogg
from .formats import Samples
from .inputs import Input
from .recording import BLOCK_SAMPLES, Recording

SUFFIXES = (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff", ".au", ".caf")

_MARKS = (
    rb"RIF[FX]....WAVE|RF64|riff\x2e\x91|fLaC|FORM....(AIF|8SV)|OggS|caff|\.snd|ID3[\x02-\x04]\0"
)
_MARKS += rb"|NIST_1A|Creative Voice"
_UNKNOWN_LENGTH = 1 << 62
_SAMPLE_BITS = {"PCM_S8": 8, "PCM_U8": 8, "ULAW": 8, "ALAW": 8, "PCM_16": 16, "PCM_24": 24}
_SAMPLE_BITS |= {"PCM_32": 32, "FLOAT": 32, "DOUBLE": 64}
_FIRST_SKIP, _LONGEST_SKIP = 4096, 1 << 22  # samples: from one FLAC frame to over a minute
_LARGEST_HEADER = 16384


def is_sound(source: Input) -> bool:
    """Tell whether `source` starts as a sound file does."""
    marked = re.match(_MARKS, source.read_at(0, 16), re.DOTALL)
    return bool(marked) or mp3.is_mp3(source)


def how_to_convert(source: Input) -> str:
    """Return advice that turns `source` into a file that can be read."""
    if source.piped:
        return "convert it on the way, with `ffmpeg -i - -f wav -`"
    old = Path(source.name)
    new = old.with_name(f"{old.stem}{'-converted' * (old.suffix.lower() == '.wav')}.wav")
    return f"convert it with `{shlex.join(['ffmpeg', '-i', str(old), str(new)])}`"


@contextmanager
def _decoder(source: Input) -> Iterator[Any]:
    import soundfile

    class Forward(soundfile.SoundFile):  # type: ignore[misc]
        """soundfile seeks after each read, which fails in a file with no true length."""

        def seekable(self) -> bool:
            return False

    # By descriptor, so that neither library goes by the name's extension.
    with open(source.as_file(), "rb", buffering=0) as file:
        try:
            sound = Forward(os.dup(file.fileno()))  # libsndfile closes it, even when it fails
        except RuntimeError as error:
            cause = str(getattr(error, "error_string", error)).rstrip(". ")
            raise ValueError(
                f"{source.name}: unreadable sound file ({cause}); if it plays elsewhere, "
                f"{how_to_convert(source)}"
            ) from None
        with sound:
            yield sound


def _stretch(source: Input, start: int) -> Iterator[Samples | None]:
    """Yield the samples from number `start` on, and then None if damage has stopped them."""
    with _decoder(source) as sound:
        shape = (BLOCK_SAMPLES // sound.channels, sound.channels)
        block = np.full(shape, np.nan, np.float32)
        try:
            if start:
                sound.seek(start)
            while count := len(sound.read(out=block)):
                yield block[:count]
                block = np.full(shape, np.nan, np.float32)
        except RuntimeError:
            yield block[~np.isnan(block[:, 0])]
            yield None


def _decode(source: Input, recording: Recording, stated: int | None) -> Iterator[Samples]:
    """Yield all that can be decoded, and warn if that is less than the `stated` samples.

    Damage stops the decoder for good, so a new one starts ever further beyond it.
    """
    at, done, skip, damaged = 0, 0, 0, False
    while skip <= _LONGEST_SKIP:
        stopped = False
        for block in _stretch(source, at + skip):
            if block is None:
                stopped = damaged = True
            elif len(block):
                at, done, skip = at + skip + len(block), done + len(block), 0
                yield block
        if not stopped:
            break
        skip = 2 * skip or _FIRST_SKIP
    if damaged or done < (stated or 0):
        total = f"of the {stated:,} that its header gives " if stated else ""
        recording.warn(f"it is cut short or damaged: {done:,} samples {total}can be decoded")


def _ogg_fault(source: Input) -> str | None:
    with open(source.as_file(), "rb") as file:
        fault = ogg.first_fault(file)
    return f"{fault}; {how_to_convert(source)}" if fault == ogg.SEVERAL_STREAMS else fault


def _size_fault(source: Input, sound: Any) -> str | None:
    """Weigh the header of an uncompressed file against the file's size."""
    stated = sound.frames * sound.channels * _SAMPLE_BITS[sound.subtype] // 8
    if (size := os.path.getsize(source.as_file())) > stated + max(_LARGEST_HEADER, stated // 10):
        return (
            f"its header accounts for {stated:,} of its {size:,} bytes, and only those are read; "
            "`sox --ignore-length OLD NEW.wav` makes a copy of them all"
        )
    if re.search(
        r"^\s*(data|riff|SSND|Data Size)\s*: \d+ \(should be", sound.extra_info, re.MULTILINE
    ):
        return "its header gives a greater length than it has, as when a file is cut short"
    return None


def open_sound(source: Input) -> Recording:
    """Open `source` with libsndfile. A pipe is first read to its end, since the decoders seek."""
    fault = None
    if mp3.is_mp3(source):
        source, fault = mp3.with_true_length(source)
    with _decoder(source) as sound:
        stated = sound.frames if sound.frames < _UNKNOWN_LENGTH else None
        is_integer = sound.subtype.startswith("PCM")
        recording: Recording = Recording(
            source.name,
            {"VORBIS": "Ogg Vorbis", "OPUS": "Opus"}.get(sound.subtype, sound.format),
            float(sound.samplerate),
            sound.channels,
            lambda: _decode(source, recording, stated),
            length=stated,
            full_scale=1.0,
            step=2.0 ** (1 - _SAMPLE_BITS[sound.subtype]) if is_integer else 0.0,
        )
        if sound.format == "OGG":
            fault = _ogg_fault(source)
        elif sound.format != "FLAC" and sound.subtype in _SAMPLE_BITS:
            fault = _size_fault(source, sound)
    if fault:
        recording.warn(fault)
    if stated is None:
        recording.length = sum(map(len, recording.read()))
    if not recording.length:
        raise ValueError(f"{source.name}: {fault or 'holds no samples'}")
    return recording
