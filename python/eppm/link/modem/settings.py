# SPDX-License-Identifier: GPL-3.0-or-later
"""From the arguments of the packet link's blocks and functions to what its kernels take."""

import functools
from typing import Any, TypeAlias

from ... import _native
from ...schemes import difference_sets
from ...schemes.codes import Code
from ...schemes.multilevel import Multilevel
from ...schemes.permutations import PermutationLike, checked_permutation

LinkScheme: TypeAlias = Code | Multilevel
CodeTable: TypeAlias = dict[tuple[int, int], list[int]]

SAMPLES_PER_SLOT = 4.0
FEC_RATES = ("none", "1/2", "2/3", "3/4", "5/6")
PULSES = ("rect", "led")


@functools.cache
def _standard_codes(lengths: frozenset[int] | None = None) -> CodeTable:
    """The offsets that a header's Q and K stand for. The long codes are slow to build."""
    return {
        (q, k): list(difference_sets.offsets(q, k, lam))
        for q, k, lam in difference_sets.known()
        if 1 < k < q / 2 and (lengths is None or q in lengths)
    }


def _dimming_ladder() -> list[LinkScheme]:
    """Short codes across the range of duties; the first is for a lamp that is not dimmed."""
    codes = [Code(11, 5, 2), Code(13, 4, 1), Code(21, 5, 1), Code.ppm(8), Code.ppm(16)]
    return [*codes, *(code.complement() for code in codes)]


def _checked(scheme: LinkScheme | None) -> LinkScheme | None:
    if scheme is not None and not isinstance(scheme, Code | Multilevel):
        raise ValueError(f"the packet link carries a Code or a Multilevel, not {scheme!r}")
    return scheme


def _order(permutation: PermutationLike | None) -> list[int]:
    if permutation is None or (isinstance(permutation, list | tuple) and not permutation):
        return []
    return checked_permutation(permutation)


def transmitter_settings(
    scheme: LinkScheme | None,
    samples_per_slot: float,
    *,
    fec: bool | str = True,
    permutation: PermutationLike | None = None,
    air_format: int | None = None,
    pulse: str = "rect",
    **plain: Any,
) -> _native.PacketSettings:
    """The settings for the arguments of `packet_tx`. Those in `plain` are passed on as they are."""
    settings = _native.PacketSettings()
    given, order = _checked(scheme), _order(permutation)
    schemes = _dimming_ladder() if given is None else [given]
    settings.schemes = schemes[:1] if order else schemes  # a permutation fits one length only
    settings.permutation = order
    if pulse not in PULSES:
        raise ValueError(f"pulse must be 'rect' or 'led', not {pulse!r}")
    settings.led_pulse = pulse == "led"
    if isinstance(fec, str):
        if fec not in FEC_RATES:
            raise ValueError(f"fec must be True, False or one of {FEC_RATES}, not {fec!r}")
        settings.fec_rate = fec
    else:
        plain["fec"] = fec
    if air_format is None:
        needs_2 = fec in FEC_RATES[1:] or settings.led_pulse or plain.get("pace") is not None
        air_format = 2 if needs_2 else 1
    plain["air_format"] = air_format
    lengths = frozenset(each.length for each in schemes)
    # In air format 2, a PDU may name any code.
    settings.standard_codes = _standard_codes(lengths) if air_format == 1 else _standard_codes()
    for name, value in {"samples_per_slot": samples_per_slot, **plain}.items():
        if not hasattr(settings, name):
            raise TypeError(f"the packet transmitter has no argument {name!r}")
        try:
            setattr(settings, name, value)
        except TypeError:
            raise TypeError(f"{name} cannot be {value!r}") from None
    return settings


def receiver_arguments(
    samples_per_slot: float, scheme: LinkScheme | None, permutation: PermutationLike | None
) -> tuple[float, CodeTable, LinkScheme | None, list[int]]:
    """What the native receiver takes, for the arguments of `packet_rx`."""
    if isinstance(samples_per_slot, _native.Scheme):
        raise ValueError(
            "packet_rx takes samples_per_slot first, and reads the code from each header"
        )
    return samples_per_slot, _standard_codes(), _checked(scheme), _order(permutation)
