# SPDX-License-Identifier: GPL-3.0-or-later
"""Real packets through the model of a measured channel."""

import numpy as np
from scipy import fft

from ..modem.arrays import Packet, demodulate_packets, modulate_packets
from ..transfer.pieces import HEADER_BYTES
from ..transfer.rates import FileMode
from .identification import Channel

_MOST_SAMPLES = 4.0  # In a slot. More would show the receiver nothing new.
_CLOCK_OFFSET = 1e-4  # So that the receiver meets every phase of its samples.


def rehearse(
    channel: Channel, choice: FileMode, predistortion: float, extra_db: float, count: int
) -> list[Packet]:
    """The packets that arrive, of `count` in the mode `choice` with this `predistortion`, when the
    noise of `channel` is `extra_db` stronger."""
    rng = np.random.default_rng(count)
    ratio = min(choice.ratio, _MOST_SAMPLES)
    payloads = [rng.bytes(choice.piece_bytes + HEADER_BYTES) for _ in range(count)]
    drive = modulate_packets(
        payloads,
        samples_per_slot=ratio,
        amplitude=1,
        padding=0,
        predistortion=predistortion,
        **choice.options(),
    )
    length = fft.next_fast_len(len(drive) + 4096, True)
    light = channel.light_for(drive)
    spectrum = fft.rfft(np.pad(light - light.mean(), (2048, 0)), length)

    thinning = choice.ratio / ratio
    frequencies = fft.rfftfreq(length) / thinning
    noise = channel.noise_at(frequencies) * length / (2 * thinning) * 10 ** (extra_db / 10)
    spectrum *= channel.response_at(frequencies)
    spectrum += np.sqrt(noise) * rng.standard_normal(2 * len(noise)).view(np.complex128)

    heard_ratio = min(choice.ratio * channel.sighting.scale, _MOST_SAMPLES)
    heard = fft.irfft(spectrum, round(length * heard_ratio / ratio * (1 + _CLOCK_OFFSET)))
    return demodulate_packets(heard / (np.abs(heard).max() or 1), heard_ratio)
