# SPDX-License-Identifier: GPL-3.0-or-later
"""Interleaved samples, with no header or behind one that has been read."""

from collections.abc import Callable, Iterable, Iterator

from .formats import SampleFormat, Samples
from .inputs import Input
from .plausibility import EXCERPT_BYTES, implausible_floats, misreading
from .recording import Recording


def first_bytes(chunks: Iterable[bytes], count: int) -> Iterator[bytes]:
    """Yield the first `count` bytes of `chunks`."""
    for chunk in chunks:
        yield chunk[:count]
        if (count := count - len(chunk)) <= 0:
            return


def interleaved(
    source: Input,
    kind: str,
    stored: SampleFormat,
    channels: int,
    chunks: Callable[[], Iterable[bytes]],
    size: int | None,
) -> Recording:
    """Return a recording, with no rate yet, of samples that follow one another.

    Args:
        source: the file that they are in.
        kind: the kind of that file, such as "WAV".
        stored: the samples' format.
        channels: how many are interleaved, with I and Q as two.
        chunks: yields the samples' bytes, cut anywhere.
        size: how many bytes that is, if it is known.
    """
    frame = stored.width * channels
    if size is not None and size < frame:
        raise ValueError(f"{source.name}: holds no samples")
    excerpt = bytearray()

    def keep(raw: bytes) -> None:
        """Keep the first bytes that vary, as evidence of their format."""
        if raw[frame:] != raw[:-frame]:
            excerpt.extend(raw)
            if len(excerpt) >= EXCERPT_BYTES:
                check_floats()

    def check_floats() -> None:
        if implausible_floats(excerpt, stored) and (cause := recording.misreading()):
            recording.warn(cause)

    def read() -> Iterator[Samples]:
        left = b""
        for chunk in chunks():
            raw = memoryview(left + chunk)
            whole = len(raw) - len(raw) % frame
            left = bytes(raw[whole:])
            if len(excerpt) < EXCERPT_BYTES:
                keep(bytes(raw[:whole]))
            yield stored.decode(raw[:whole]).reshape(-1, channels)
        check_floats()
        if left and recording.bare:
            recording.warn(f"it ends in part of a sample: it is cut short, or is not {stored.name}")

    recording = Recording(
        source.name,
        f"{kind} of {stored}",
        None,
        channels,
        read,
        length=None if size is None else size // frame,
        full_scale=1.0 if stored.step else None,
        step=stored.step,
        iq=stored.iq,
        piped=source.piped,
        misreading=lambda: misreading(excerpt, stored, recording.bare),
    )
    return recording


def open_bare(source: Input, stored: SampleFormat) -> Recording:
    """Open a `source` that holds nothing but samples in the format `stored`."""
    kind = "stream" if source.piped else "raw file"
    recording = interleaved(source, kind, stored, 1 + stored.iq, source.chunks, source.size)
    recording.bare = True
    return recording
