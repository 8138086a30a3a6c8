# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link's two blocks. With no arguments, they are the sound-card profile."""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable

from .. import _native
from ..schemes import difference_sets
from ..schemes.codes import Code
from ..schemes.multilevel import Multilevel

SOUND_CARD_RATE = 48_000
SAMPLES_PER_SLOT = 4.0
MAX_PAYLOAD = 8191


@functools.cache
def _standard_codes(lengths: frozenset[int] | None = None) -> dict[tuple[int, int], list[int]]:
    """The offsets that a header's Q and K stand for. The long codes are slow to build."""
    return {
        (q, k): list(difference_sets.offsets(q, k, lam))
        for q, k, lam in difference_sets.known()
        if 1 < k < q / 2 and (lengths is None or q in lengths)
    }


def _dimming_ladder() -> list[Code]:
    """Short codes across the range of duties; the first is for a lamp that is not dimmed."""
    codes = [Code(11, 5, 2), Code(13, 4, 1), Code(21, 5, 1), Code.ppm(8), Code.ppm(16)]
    return codes + [code.complement() for code in codes]


def _checked(scheme: Code | Multilevel | None) -> Code | Multilevel | None:
    if scheme is not None and not isinstance(scheme, Code | Multilevel):
        raise ValueError(f"the packet link carries a Code or a Multilevel, not {scheme!r}")
    return scheme


def _order(permutation: Iterable[int] | None) -> list[int]:
    return [] if permutation is None else [operator.index(slot) for slot in permutation]


class packet_tx(_native.packet_tx):
    """PDUs of up to 8,191 bytes to samples: `bias + amplitude * light`, with light from 0 to 1.

    The message inputs are `pdus` and `dimming`. Setters take effect between packets.

    Args:
        scheme: a Code or a Multilevel. None is (11,5,2), or a short code that suits `dimming`.
        samples_per_slot: any ratio from 2 to 10,000.
        fec: use the rate-1/2 convolutional code.
        dimming: the mean light, from 0.05 to 0.95. None is the scheme's own duty.
        continuous: stay lit between packets. Otherwise each is a burst, tagged for UHD.
        amplitude: the output's swing from dark to fully lit.
        bias: the output in the dark.
        permutation: an interleaver, which the receiver must be given too.
        overlap: the width of each pulse, in slots.
        padding: dark samples after each burst, or at the end of a continuous stream.
    """

    def __init__(
        self,
        scheme: Code | Multilevel | None = None,
        samples_per_slot: float = SAMPLES_PER_SLOT,
        *,
        fec: bool = True,
        dimming: float | None = None,
        continuous: bool = False,
        amplitude: float = 0.8,
        bias: float = 0.0,
        permutation: Iterable[int] | None = None,
        overlap: int = 1,
        padding: int = 2048,
    ) -> None:
        order = _order(permutation)
        given = _checked(scheme)
        schemes = _dimming_ladder() if given is None else [given]
        super().__init__(
            schemes[:1] if order else schemes,  # a permutation fits one length only
            _standard_codes(frozenset(each.length for each in schemes)),
            samples_per_slot,
            fec,
            dimming,
            continuous,
            amplitude,
            bias,
            order,
            overlap,
            padding,
        )


class packet_rx(_native.packet_rx):
    """Samples of any gain, offset and polarity to PDUs, on the message output `pdus`.

    Each PDU's dict has `snr_db`, `clock_ppm`, `sample_offset`, `dimming` and `inverted`.

    Args:
        samples_per_slot: any ratio from 2 to 10,000, right to within 0.5%.
        scheme: needed only if the sender's code has offsets of its own.
        permutation: needed only if the sender has one.
    """

    def __init__(
        self,
        samples_per_slot: float = SAMPLES_PER_SLOT,
        *,
        scheme: Code | Multilevel | None = None,
        permutation: Iterable[int] | None = None,
    ) -> None:
        if isinstance(samples_per_slot, _native.Scheme):
            raise ValueError(
                "packet_rx takes samples_per_slot first, and reads the code from each header"
            )
        super().__init__(samples_per_slot, _standard_codes(), _checked(scheme), _order(permutation))
