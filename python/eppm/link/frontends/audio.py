# SPDX-License-Identifier: GPL-3.0-or-later
"""The sound card."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gnuradio import gr

from ..captures import check_channel
from . import carrier
from .drivers import STDERR, STDOUT, Losses, overhearing
from .ends import Settings, Sink, Source, unused
from .live import live

_OTHER_RATE = re.compile(rb"(?i).*support sampling rate \d+\W+card requested (\d+) instead.*\n?")
_SPARE_SECONDS = 0.2  # for a sound server's own buffer


@contextmanager
def _settled_rates() -> Iterator[list[int]]:
    """gr-audio takes a card's nearest rate, and says so only in its log, at the level `info`."""
    rates: list[int] = []

    def listen(heard: bytes) -> bytes:
        rates.extend(map(int, _OTHER_RATE.findall(heard)))
        return _OTHER_RATE.sub(b"", heard)

    log = gr.logging()
    level = log.default_level()
    if gr.prefs().get_string("LOG", "log_file", "") not in ("stdout", "stderr"):
        log.add_default_console_sink()
    log.set_default_level(gr.log_levels.info)
    try:
        with overhearing(STDOUT, listen), overhearing(STDERR, listen):
            yield rates
    finally:
        log.set_default_level(level)


def _open(direction: str, device: str, settings: Settings) -> tuple[Any, int, list[str]]:
    """Return the block, the rate that it runs at, and a warning if that is not the one asked."""
    from gnuradio import audio

    asked = round(settings.rate)
    if asked != settings.rate or not 0 < asked < 2**31:
        raise ValueError(
            f"a sound card needs a whole sample rate below 2.1 GS/s, not {settings.rate:.10g}"
        )
    try:
        with _settled_rates() as rates:
            block = getattr(audio, direction)(asked, device, True)
    except RuntimeError:
        lister = "aplay" if direction == "sink" else "arecord"
        raise RuntimeError(
            f"cannot open the sound device {device or 'default'!r}; `{lister} -L` lists the names"
        ) from None
    if not rates:
        return block, asked, []
    return block, rates[0], [f"the sound card runs at {rates[0]:,} S/s, and not at {asked:,}"]


def source(device: str, settings: Settings) -> Source:
    """Record from the ALSA `device`: in mono, or from one channel of it."""
    block, rate, doubts = _open("source", device, settings)
    channel = settings.channel or 1
    signature = block.output_signature()
    check_channel(channel, signature.max_streams())
    # Asked for one channel, a stereo card gives the mean of both. A larger card opens only whole.
    least = 1 if settings.channel is None else min(2, signature.max_streams())
    outputs = max(channel, least, signature.min_streams())
    losses = Losses(b"aO")
    heard = Source(
        {channel: (block, channel - 1)},
        rate,
        lambda: f"sound card {device or 'default'}: {rate:,} S/s",
        chains=unused(block, outputs, [channel]),
        warnings=lambda: doubts + losses.warnings(),
        watch=losses.watch,
    )
    return carrier.demodulated(live(heard), settings)


def sink(device: str, settings: Settings) -> Sink:
    """Play the same on every channel of the ALSA `device`.

    The block drops what is still in the card's buffer when the graph ends.
    """
    block, rate, doubts = _open("sink", device, settings)
    prefs = gr.prefs()
    period = prefs.get_double("audio_alsa", "period_time", 0.01)
    buffered = period * prefs.get_long("audio_alsa", "nperiods", 32)
    losses = Losses(b"aU")
    played = Sink(
        [block],
        rate,
        inputs=block.input_signature().min_streams(),
        live=True,
        held_back=round(rate * (buffered + period + _SPARE_SECONDS)),
        warnings=lambda: doubts + losses.warnings(),
        watch=losses.watch,
    )
    return carrier.modulated(played, settings)
