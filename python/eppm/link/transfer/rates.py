# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast a file goes in a mode of air format 2, and the mode for a wanted rate."""

import math
from dataclasses import dataclass
from typing import Any

from ...files.quantities import format_quantity
from ..modem.modes import Mode, frame_slots, ladder, packet_bytes
from ..modem.settings import SAMPLES_PER_SLOT
from .pieces import HEADER_BYTES

# A sound card passes 1.5 samples a slot, but the shaping and the band's edge then cost 2.3 dB.
_RATIO_LOSS_DB = {SAMPLES_PER_SLOT: 0.0, 3.0: 1.0, 2.0: 1.0, 1.5: 3.3}
# The others are charged 1 dB more, since a live receiver must be told of them.

_HEADROOM = 1.1  # For the fillers, the digest and the short last packet of a file of some seconds.


@dataclass(frozen=True)
class FileMode:
    """A way to send a file.

    Attributes:
        mode: the scheme and FEC.
        ratio: the sender's samples in a slot.
        dimming: the lamp's mean light, or None for the scheme's own.
        pace: slots in a chip of each frame's opening, or None for the transmitter's choice.
    """

    mode: Mode
    ratio: float
    dimming: float | None = None
    pace: int | None = None

    @property
    def piece_bytes(self) -> int:
        """The file's bytes in each packet."""
        return packet_bytes(self.mode.bits_per_slot) - HEADER_BYTES

    def options(self) -> dict[str, Any]:
        """The arguments of `packet_tx`, but for the ratio."""
        return {**self.mode.options(), "dimming": self.dimming, "pace": self.pace}

    def bits_per_sample(self) -> float:
        """The goodput of a long file."""
        slots = frame_slots(self.piece_bytes + HEADER_BYTES, self.ratio, **self.options())
        return 8 * self.piece_bytes / (slots * self.ratio)


def most_robust(
    bit_rate: float,
    sample_rate: float,
    *,
    slot_rate: float | None = None,
    least_ratio: float = 0,
    two_level: bool = False,
    dimming: float | None = None,
) -> FileMode:
    """The mode that bears the most white noise, of those that carry a file at `bit_rate` bit/s.

    Args:
        bit_rate: the least goodput.
        sample_rate: the sender's, in S/s.
        slot_rate: slots a second, if they are not to be chosen too.
        least_ratio: the fewest samples a slot that the front end passes.
        two_level: for a driver that only switches on and off.
        dimming: the lamp's mean light, or None for the scheme's own.
    """
    losses = {
        ratio: loss
        for ratio, loss in _RATIO_LOSS_DB.items()
        if ratio >= least_ratio and not (two_level and ratio % 1)
    }
    losses = {sample_rate / slot_rate: 0.0} if slot_rate else losses
    choices = [
        FileMode(mode, each, dimming) for each in losses for mode in ladder(two_level, dimming)
    ]

    def tolerance_db(choice: FileMode) -> float:
        return 10 * math.log10(choice.mode.tolerated_noise**2 * choice.ratio) - losses[choice.ratio]

    wanted = _HEADROOM * bit_rate / sample_rate
    for choice in sorted(choices, key=tolerance_db, reverse=True):
        if choice.mode.bits_per_slot / choice.ratio > wanted <= choice.bits_per_sample():
            return choice
    fastest = max(choices, key=lambda choice: choice.mode.bits_per_slot / choice.ratio)
    raise ValueError(
        f"no mode carries {format_quantity(bit_rate, 'bit/s')} here; the fastest has "
        f"{format_quantity(fastest.bits_per_sample() * sample_rate / _HEADROOM, 'bit/s')}. Raise "
        f"{'--slot-rate' if slot_rate else '--sample-rate'}"
    )
