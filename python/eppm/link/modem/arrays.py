# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link on NumPy arrays, with the blocks' own kernels. Each call releases the GIL."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native, checks
from ...schemes.permutations import PermutationLike
from .settings import SAMPLES_PER_SLOT, LinkScheme, receiver_arguments, transmitter_settings


@dataclass(frozen=True)
class Packet:
    """An intact payload, and what the receiver measured of its frame.

    Attributes:
        payload: the data.
        sample_offset: the sample at which the preamble begins.
        snr_db: the light's variance over the error's in one equalised slot, in dB. At most 60.
        clock_ppm: how much faster the sender's clock is than `samples_per_slot` implies, in ppm.
        dimming: the sender's mean light, from 0 to 1.
        inverted: whether more light gives a lower sample.
        air_format: the version of the frame's air format.
    """

    payload: bytes
    sample_offset: int
    snr_db: float
    clock_ppm: float
    dimming: float
    inverted: bool
    air_format: int


def modulate_packets(
    payloads: Iterable[bytes],
    scheme: LinkScheme | None = None,
    samples_per_slot: float = SAMPLES_PER_SLOT,
    *,
    idle: int = 0,
    **options: Any,
) -> NDArray[np.float32]:
    """The samples that `packet_tx` gives for some payloads, with no flowgraph.

    Args:
        payloads: the packets' data, each of up to 8,191 bytes.
        scheme: a Code or a Multilevel, as for `packet_tx`.
        samples_per_slot: the sample rate over the slot rate.
        idle: with `continuous=True`, at least this many samples of idle light follow each packet.
        options: any other keyword of `packet_tx`.
    """
    if isinstance(payloads, bytes | bytearray | memoryview | str):
        raise ValueError("payloads is a list of packets: for one, give [payload]")
    settings = transmitter_settings(scheme, samples_per_slot, **options)
    if checks.whole("idle", idle, 0) and not settings.continuous:
        raise ValueError("idle light needs continuous=True; between bursts, use padding")
    return _native.modulate_packets(settings, list(payloads), idle)


def demodulate_packets(
    samples: ArrayLike,
    samples_per_slot: float = SAMPLES_PER_SLOT,
    *,
    scheme: LinkScheme | None = None,
    permutation: PermutationLike | None = None,
) -> list[Packet]:
    """The packets that `packet_rx` finds in a whole recording, with no flowgraph.

    Args:
        samples: one channel of real samples, of any gain, offset and polarity.
        samples_per_slot: the sample rate over the sender's slot rate, right to within 0.5%.
        scheme: needed only if the sender's code has offsets of its own.
        permutation: needed only if the sender has one.
    """
    values = np.asarray(samples)
    if values.ndim != 1 or np.iscomplexobj(values):
        raise ValueError(
            f"samples must be one channel of real numbers, not {values.dtype} of shape "
            f"{values.shape}"
        )
    found, _ = _native.demodulate_packets(
        values.astype(np.float32, copy=False),
        *receiver_arguments(samples_per_slot, scheme, permutation),
    )
    return [Packet(*fields) for fields in found]
