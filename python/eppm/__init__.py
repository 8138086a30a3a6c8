# SPDX-License-Identifier: GPL-3.0-or-later
"""Visible light communication with expurgated pulse-position modulation (EPPM).

The names in `__all__` are the public interface. The modules beneath are private.
"""

import os as _os

from . import _native
from ._build import VERSION as __version__
from ._native import (
    Scheme,
    bytes_to_symbols,
    correlation_decoder,
    deinterleaver,
    deoverlapper,
    encoder,
    interleaver,
    ml_decoder,
    overlapper,
    poisson_channel,
    simd_target,
    symbols_to_bytes,
)
from .channel.budget import photoelectrons
from .channel.taps import channel_taps
from .schemes.arrays import correlate, decode, encode
from .schemes.baselines import OOK, PAM, VPPM
from .schemes.codes import Code, catalogue
from .schemes.multilevel import Multilevel
from .schemes.pulses import (
    bessel_pulse,
    led_count,
    overlapped_distance,
    overlapped_papr,
    overlapped_rate,
    peak_level,
)

__all__ = [
    "OOK",
    "PAM",
    "VPPM",
    "Code",
    "Multilevel",
    "Scheme",
    "__version__",
    "bessel_pulse",
    "bytes_to_symbols",
    "catalogue",
    "channel_taps",
    "correlate",
    "correlation_decoder",
    "decode",
    "deinterleaver",
    "deoverlapper",
    "encode",
    "encoder",
    "interleaver",
    "led_count",
    "ml_decoder",
    "overlapped_distance",
    "overlapped_papr",
    "overlapped_rate",
    "overlapper",
    "peak_level",
    "photoelectrons",
    "poisson_channel",
    "simd_target",
    "symbols_to_bytes",
]

if _target := _os.environ.get("EPPM_SIMD"):
    _native.set_simd_target(_target)
