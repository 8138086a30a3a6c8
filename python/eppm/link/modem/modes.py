# SPDX-License-Identifier: GPL-3.0-or-later
"""The modes of air format 2 that are worth choosing, by speed and by the noise that they bear."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

import numpy as np

from ... import _native
from ...schemes.codes import Code
from ...schemes.multilevel import Multilevel
from ...schemes.names import parse_scheme, scheme_name
from .arrays import modulate_packets
from .settings import FEC_RATES, LinkScheme

# The greatest white noise at which 12 packets of 1,000 bytes all arrive (140 bytes for the longest
# codes), at each rate of FEC from 1/2 up. tests/packets/test_modes.py holds the link to these.
_MEASURED_NOISE = {
    "109,28,7": (1.37,),
    "35,17,8": (1.0,),
    "21,5,1": (0.761, 0.640, 0.575, 0.550),
    "19,9,4": (0.854, 0.718, 0.673, 0.591),
    "13,4,1": (0.729, 0.613, 0.538, 0.505),
    "11,5,2": (0.729, 0.613, 0.562, 0.527),
    "7,3,1": (0.692, 0.569, 0.500, 0.459),
    "ppm:16": (0.373, 0.320, 0.300, 0.275),
    "ppm:8": (0.424, 0.357, 0.334, 0.294),
    "ppm:4": (0.483, 0.389, 0.357, 0.327),
    "ppm:2": (0.578, 0.456, 0.400, 0.367),
    "ppm:6:I:3": (0.403, 0.346, 0.324, 0.297),
    "ppm:8:I:4": (0.369, 0.317, 0.297, 0.273),
    "ppm:13:I:6": (0.324, 0.285, 0.267, 0.250),
    "7,3,1:II:7": (0.0734, 0.0617, 0.0604, 0.0542),
}
_LONG_FILE = 0.92  # 0.7 dB less noise takes an LDPC code from a few packets to a few hundred.

# Half the distance between neighbouring symbols, in deviations of the noise. With 30 neighbours,
# 5.7 spoils one file of 100,000 symbols in 50. Partitioned symbols need half of that for their
# free bits, and at rate 5/6 a little more for their parities.
_MARGINS = {"none": 5.7, "3/4": 2.85, "5/6": 2.95}
_MOST_COPIES = 104  # Of (7,3,1): one more would number the symbols past 2^31.
_STEADY_SLOTS = 160  # A symbol that compensation stretches further would flicker.
_SLOWEST_PACE = 32  # That the transmitter chooses by itself.
_PACKET_SLOTS = 32_000  # A frame's opening and training then take under a tenth of it.


@dataclass(frozen=True)
class Mode:
    """A scheme with a rate of FEC.

    Attributes:
        scheme: its name, such as "7,3,1:II:20".
        fec: "none", or the rate of the LDPC code.
        bits_per_slot: of data in a payload, with any compensation slots counted.
        tolerated_noise: the standard deviation of the noise in a slot, as a share of the swing, up
            to which a file of a few hundred kilobytes arrives.
    """

    scheme: str
    fec: str
    bits_per_slot: float
    tolerated_noise: float

    @property
    def partitioned(self) -> bool:
        """Whether only the parities of its symbols go through the FEC."""
        return _is_partitioned(scheme_of(self.scheme), self.fec)

    def options(self) -> dict[str, Any]:
        """The arguments of `packet_tx` that choose it."""
        return {"scheme": scheme_of(self.scheme), "fec": self.fec, "air_format": 2}


@functools.cache
def scheme_of(name: str) -> LinkScheme:
    """The scheme of a mode that has this `name`."""
    return cast(LinkScheme, parse_scheme(name))


def _code(scheme: LinkScheme) -> Code:
    return scheme.code if isinstance(scheme, Multilevel) else scheme


def _peak(scheme: LinkScheme) -> int:
    """The copies of a codeword that light a slot fully."""
    if not isinstance(scheme, Multilevel):
        return 1
    return min(scheme.n, scheme.code.k) if scheme.kind == "I" else scheme.n


def duty_of(scheme: LinkScheme) -> float:
    """The mean light of `scheme` in air format 2, where every scheme reaches the peak."""
    return float(_code(scheme).duty * getattr(scheme, "n", 1) / _peak(scheme))


def light_variance(scheme: LinkScheme) -> float:
    """The variance of a slot's light over all the symbols of `scheme`, in air format 2."""
    code, n = _code(scheme), getattr(scheme, "n", 1)
    repeats = getattr(scheme, "kind", "I") != "I"
    # The summed variances of the codewords' copies: Bose-Einstein with repeats, else Fermi-Dirac.
    spread = n * (code.q - 1) * (n + code.q) / (code.q + 1) if repeats else n * (code.q - n)
    return float((code.k - code.lam) * spread / (code.q * _peak(scheme)) ** 2)


def slot_noise(scheme: str, snr_db: float) -> float:
    """The noise in a slot, as a share of the swing, for the `snr_db` of an undimmed packet in the
    `scheme` of that name."""
    return math.sqrt(light_variance(scheme_of(scheme))) * 10 ** (-snr_db / 20)


def _is_partitioned(scheme: LinkScheme, fec: str) -> bool:
    many = isinstance(scheme, Multilevel) and scheme.kind == "II" and scheme.n > scheme.code.q
    return many and fec != "none"


def bits_per_slot(scheme: LinkScheme, fec: str, level: float | None = None) -> float:
    """The data in each slot of a payload of `scheme` and `fec`, for a lamp at the mean `level`."""
    rate = 1.0 if fec == "none" else float(Fraction(fec))
    if isinstance(scheme, Multilevel) and _is_partitioned(scheme, fec):
        parities = scheme.code.q - 1
        free = math.comb((scheme.n - parities) // 2 + parities, parities).bit_length() - 1
        bits = rate * parities + free
    else:
        bits = rate * (scheme.size.bit_length() - 1)
    duty = duty_of(scheme)
    share = 1.0 if level is None else min(level / duty, (1 - level) / (1 - duty))
    return float(bits / scheme.length * share)


def _by_distance(name: str, fec: str) -> tuple[str, str, float]:
    scheme = scheme_of(name)
    distance = math.sqrt(2 * (_code(scheme).k - _code(scheme).lam)) / _peak(scheme)
    # Each tenfold in the number of neighbours takes another 0.4 deviations.
    neighbours = (n := getattr(scheme, "n", 1)) * (scheme.length - n) if ":I:" in name else 30
    return name, fec, distance / 2 / (_MARGINS[fec] + 0.4 * math.log10(max(1, neighbours / 30)))


def _candidates(level: float | None) -> Iterator[tuple[str, str, float]]:
    for name, noises in _MEASURED_NOISE.items():
        names = [name]
        if isinstance(code := scheme_of(name), Code) and level is not None and level > 0.5:
            names.append(scheme_name(code.complement()))
        for each in names:
            yield _by_distance(each, "none")
            for fec, noise in zip(FEC_RATES[1:], noises, strict=False):
                yield each, fec, _LONG_FILE * noise
    yield _by_distance(f"ppm:32:I:{round(32 * (level or 0.5))}", "none")
    for n in range(2, _MOST_COPIES + 1):
        for fec in _MARGINS if n > 7 else ["none"]:
            yield _by_distance(f"7,3,1:II:{n}", fec)


@functools.cache
def all_modes(two_level: bool = False, level: float | None = None) -> list[Mode]:
    """Every mode that may be the best on some channel. The arguments are those of `ladder`."""
    modes = []
    for name, fec, noise in _candidates(level):
        scheme = scheme_of(name)
        speed = bits_per_slot(scheme, fec, level)
        stretch = bits_per_slot(scheme, fec) / speed
        if (two_level and not isinstance(scheme, Code)) or stretch * scheme.length > _STEADY_SLOTS:
            continue
        # The opening fails first in a dim lamp: its bits need an SNR of 3 at the slowest pace.
        depth = 2 * min(light := level or duty_of(scheme), 1 - light)
        modes.append(Mode(name, fec, speed, min(noise, depth * math.sqrt(_SLOWEST_PACE / 6))))
    return modes


def ladder(two_level: bool = False, level: float | None = None) -> list[Mode]:
    """The modes that no other beats in white noise, from the most robust to the fastest.

    Args:
        two_level: leave out multilevel EPPM, for a driver that only switches on and off.
        level: the lamp's mean light, from 0.05 to 0.95. None is each scheme's own.
    """
    rungs: list[Mode] = []
    modes = all_modes(two_level, level)
    for mode in sorted(modes, key=lambda each: (-each.tolerated_noise, -each.bits_per_slot)):
        if not rungs or mode.bits_per_slot > rungs[-1].bits_per_slot:
            rungs.append(mode)
    return rungs


def packet_bytes(data_per_slot: float) -> int:
    """A payload, in bytes, that is long beside its frame's opening at `data_per_slot` bits."""
    return min(max(round(data_per_slot * _PACKET_SLOTS / 8), 272), _native.MAX_PAYLOAD)


def frame_slots(size: int, samples_per_slot: float, **options: Any) -> float:
    """The slots of a frame of `size` bytes at `samples_per_slot`, with `options` for
    `packet_tx`."""
    ratio = min(samples_per_slot, 2)  # From there up, the ratio does not change a frame.
    samples = modulate_packets([bytes(size)], samples_per_slot=ratio, padding=0, **options)
    return float(np.size(samples) / ratio)
