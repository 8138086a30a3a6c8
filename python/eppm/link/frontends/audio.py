# SPDX-License-Identifier: GPL-3.0-or-later
"""The sound card."""

from typing import Any

from gnuradio import gr

from ..captures import check_channel
from .ends import Settings, Sink, Source, whole_rate


def _open(direction: str, device: str, settings: Settings) -> Any:
    from gnuradio import audio

    try:
        return getattr(audio, direction)(whole_rate(settings.rate, "a sound card"), device, True)
    except RuntimeError:
        lister = "aplay" if direction == "sink" else "arecord"
        raise RuntimeError(
            f"cannot open the sound device {device or 'default'!r}; `{lister} -L` lists the names"
        ) from None


def source(device: str, settings: Settings) -> Source:
    """Record in mono, or from one channel of the card."""
    block = _open("source", device, settings)
    channel = settings.channel or 1
    available = block.output_signature().max_streams()
    check_channel(channel, available)
    # Asked for one channel, a stereo card gives the mean of both.
    opened = channel if settings.channel is None else max(channel, min(2, available))
    return Source([block], settings.rate, [channel], outputs=opened)


def sink(device: str, settings: Settings) -> Sink:
    """Play in mono. The block drops what is still in the card's buffer when the graph ends."""
    prefs = gr.prefs()
    period = prefs.get_double("audio_alsa", "period_time", 0.01)
    buffered = period * prefs.get_long("audio_alsa", "nperiods", 32)
    held_back = round(settings.rate * (buffered + period + 0.2))
    return Sink([_open("sink", device, settings)], settings.rate, live=True, held_back=held_back)
