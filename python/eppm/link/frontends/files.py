# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as sources and sinks."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from ...files import atomic
from ..captures import RAW_SUFFIXES, check_channel, open_recording, sigmf
from ..captures.recording import Recording, Samples
from .ends import Settings, Sink, Source, whole_rate

_MOST_CHANNELS = 16
_WRITE_SECONDS = 20.0
_HIGHEST_FLAC_RATE = 655_350
_SOUND_FORMATS = {".wav": blocks.FORMAT_WAV, ".flac": blocks.FORMAT_FLAC}


class _RecordingSource(gr.sync_block):
    """Streams the recordings that no stock block reads."""

    def __init__(self, recording: Recording, outputs: int) -> None:
        gr.sync_block.__init__(self, "recording_source", None, [np.float32] * outputs)
        self._blocks = recording.blocks()
        self._pending: Samples = np.empty((0, outputs), np.float32)
        self.fault: str | None = None

    def work(self, _inputs: list[Samples], outputs: list[Samples]) -> int:
        try:
            while not len(self._pending):
                self._pending = next(self._blocks)
        except StopIteration:
            return -1
        except (ValueError, OSError) as error:
            self.fault = str(error)
            return -1
        now, self._pending = np.split(self._pending, [len(outputs[0])])
        for channel, output in enumerate(outputs):
            output[: len(now)] = now[:, channel]
        return len(now)


def _has_plain_name(path: Path) -> bool:
    """GNU Radio's bindings take only names that are valid Unicode."""
    return not any("\ud800" <= letter <= "\udfff" for letter in str(path))


def file_source(path: Path, settings: Settings) -> Source:
    """Open a recording, on the chosen channel or else on all of them."""
    recording = open_recording(path, settings.sample_rate)
    rate = recording.sample_rate
    if rate is None and path.suffix.lower() not in RAW_SUFFIXES:
        raise ValueError(f"{path}: does not give its sample rate; use --sample-rate")
    rate = rate or settings.usual_rate
    if settings.channel is not None:
        check_channel(settings.channel, recording.channels)
    elif recording.channels > _MOST_CHANNELS:
        raise ValueError(f"{path}: has {recording.channels} channels; choose one with --channel")
    channels = [settings.channel] if settings.channel else range(1, recording.channels + 1)

    if _has_plain_name(recording.path) and recording.channels <= _MOST_CHANNELS:
        if recording.layout == "sound":
            return Source([blocks.wavfile_source(str(recording.path))], rate, channels)
        if recording.layout == "float32":
            return Source(
                [blocks.file_source(gr.sizeof_float, str(recording.path))], rate, channels
            )
    block = _RecordingSource(recording, max(channels))
    return Source([block], rate, channels, lambda: block.fault)


@contextmanager
def _staged(target: Path) -> Iterator[Path]:
    if not _has_plain_name(target):
        raise ValueError(f"{target!a}: the name is not valid Unicode")
    with atomic.drafting(target) as path:
        yield path


@contextmanager
def _sound_sink(target: Path, rate: float) -> Iterator[Sink]:
    import soundfile

    kind = _SOUND_FORMATS[target.suffix.lower()]
    whole = whole_rate(rate, "a sound file")
    if kind == blocks.FORMAT_FLAC and whole > _HIGHEST_FLAC_RATE:
        raise ValueError(f"{target}: FLAC cannot hold {whole:,} S/s; use .wav or .sigmf")
    with _staged(target) as path:
        block = blocks.wavfile_sink(str(path), 1, whole, kind, blocks.FORMAT_PCM_16)
        # After a failed write, this block waits for ever on its own lock.
        yield Sink([block], rate, patience=_WRITE_SECONDS)
        block.close()
        if soundfile.info(bytes(path)).frames != block.nitems_read(0):
            raise OSError(f"{target}: the disk is full, or the file is past WAV's limit of 4 GB")


@contextmanager
def _raw_sink(target: Path, rate: float) -> Iterator[Sink]:
    with _staged(target) as path:
        block = blocks.file_sink(gr.sizeof_float, str(path))
        block.set_unbuffered(True)
        yield Sink([block], rate)
        block.close()
        if path.stat().st_size != gr.sizeof_float * block.nitems_read(0):
            raise OSError(f"{target}: could not write every sample; is the disk full?")


@contextmanager
def _sigmf_sink(target: Path, rate: float) -> Iterator[Sink]:
    with (
        _staged(target.with_suffix(sigmf.META)) as meta,
        _raw_sink(target.with_suffix(sigmf.DATA), rate) as sink,
    ):
        meta.write_text(sigmf.describe(rate, "EPPM packets; each sample is a light level"))
        yield sink


@contextmanager
def _sigmf_archive_sink(target: Path, rate: float) -> Iterator[Sink]:
    with _staged(target) as archive, tempfile.TemporaryDirectory(dir=archive.parent) as folder:
        meta = Path(folder, target.name).with_suffix(sigmf.META)
        with _sigmf_sink(meta, rate) as sink:
            yield sink
        sigmf.pack(meta, archive)


@contextmanager
def file_sink(target: Path, settings: Settings) -> Iterator[Sink]:
    """Write a recording of the kind that its name says. An error leaves an older file as it was."""
    openers = dict.fromkeys(_SOUND_FORMATS, _sound_sink) | dict.fromkeys(RAW_SUFFIXES, _raw_sink)
    openers |= dict.fromkeys(sigmf.SUFFIXES, _sigmf_sink) | {sigmf.ARCHIVE: _sigmf_archive_sink}
    if target.suffix.lower() not in openers:
        raise ValueError(
            f"{target}: give a file name that ends in one of {', '.join(openers)}, "
            "or one of audio, uhd, soapy:ARGS, zmq:PORT"
        )
    with openers[target.suffix.lower()](target, settings.rate) as sink:
        yield sink
