# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

from ..schemes.permutations import PermutationLike
from .link import PacketSettings as PacketSettings
from .link import demodulate_packets as demodulate_packets
from .link import modulate_packets as modulate_packets
from .link import packet_rx as packet_rx
from .link import packet_tx as packet_tx
from .transfer import backlog as backlog

_Numbers: TypeAlias = Sequence[float] | NDArray[Any]
_Slots: TypeAlias = NDArray[np.float32]
_Out = TypeVar("_Out", bound=np.generic)

MAX_Q: int
MAX_OVERLAP: int
MAX_TAPS: int
MAX_GROUP: int
MAX_CODEWORDS: int
MAX_LEDS: int
MAX_SURVIVORS: int
MAX_ML_SIZE: int
MAX_ML_TABLE: int
MAX_COUNT: float
MAX_PAYLOAD: int
MAX_PACKET_OVERLAP: int
MAX_PACKET_CODEWORDS: int
MIN_SAMPLES_PER_SLOT: int
MAX_SAMPLES_PER_SLOT: int
MIN_DIMMING: float
MAX_DIMMING: float

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def set_simd_target(name: str) -> None: ...

class Scheme:
    @property
    def size(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def duty(self) -> float: ...
    @property
    def papr(self) -> float: ...

class CyclicCode(Scheme):
    def __init__(self, q: int, offsets: _Numbers, /) -> None: ...
    @property
    def q(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def lam(self) -> int: ...
    @property
    def offsets(self) -> tuple[int, ...]: ...

class MultilevelCode(Scheme):
    def __init__(self, code: CyclicCode, n: int, kind: str, /) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def kind(self) -> str: ...

class PulseAmplitude(Scheme):
    def __init__(self, levels: int, /) -> None: ...

class VariablePulse(Scheme):
    def __init__(self, width: int, length: int, /) -> None: ...

def encode(scheme: Scheme, symbols: ArrayLike, /) -> _Slots: ...
def decode(
    scheme: Scheme, slots: ArrayLike, signal: float, background: float, /
) -> NDArray[np.int32]: ...
def correlate(scheme: Scheme, slots: ArrayLike, /) -> _Slots: ...
def poisson(means: ArrayLike, seed: int, first: int, /) -> _Slots: ...

class _Stream(Generic[_Out]):
    def push(self, items: ArrayLike, /) -> NDArray[_Out]: ...
    def finish(self) -> NDArray[_Out]: ...

class SymbolSplitter(_Stream[np.int32]):
    def __init__(self, scheme: Scheme, group: int, /) -> None: ...
    @property
    def bits(self) -> int: ...

class SymbolJoiner(_Stream[np.uint8]):
    def __init__(self, scheme: Scheme, group: int, /) -> None: ...

class Channel(_Stream[np.float32]):
    def __init__(
        self, taps: _Numbers, signal: float, background: float, seed: int, cursor: int, /
    ) -> None: ...
    def set_noise(self, noise: bool, /) -> None: ...
    def set_receiver_noise(self, deviation: float, /) -> None: ...

class LikelihoodDecoder(_Stream[np.int32]):
    def __init__(
        self,
        scheme: Scheme,
        taps: _Numbers,
        signal: float,
        background: float,
        permutation: PermutationLike | None,
        pulse: _Numbers | None,
        cursor: int,
        survivors: int,
        /,
    ) -> None: ...
    def set_levels(self, signal: float, background: float, /) -> None: ...

class Permutation:
    def __init__(self, order: PermutationLike, /) -> None: ...
    @property
    def order(self) -> list[int]: ...
    def inverse(self) -> Permutation: ...
    def apply(self, slots: ArrayLike, /) -> _Slots: ...

class Overlap:
    def __init__(self, q: int, v: int, pulse: _Numbers | None, gain: float, /) -> None: ...
    def apply(self, slots: ArrayLike, /) -> _Slots: ...

class Deoverlap:
    def __init__(self, q: int, v: int, pulse: _Numbers | None, background: float, /) -> None: ...
    def apply(self, slots: ArrayLike, /) -> _Slots: ...

class bytes_to_symbols(gr.block):
    def __init__(self, scheme: Scheme, group: int = 1) -> None: ...

class symbols_to_bytes(gr.block):
    def __init__(self, scheme: Scheme, group: int = 1) -> None: ...
    def unused_groups(self) -> int: ...

class encoder(gr.block):
    def __init__(self, scheme: Scheme) -> None: ...

class interleaver(gr.block):
    def __init__(self, permutation: PermutationLike) -> None: ...

class deinterleaver(gr.block):
    def __init__(self, permutation: PermutationLike) -> None: ...

class overlapper(gr.block):
    def __init__(
        self,
        q: int,
        v: int,
        pulse: _Numbers | None = None,
        gain: float = 1.0,
        *,
        leds: int = 0,
        steps: int = 1,
    ) -> None: ...

class deoverlapper(gr.block):
    def __init__(
        self, q: int, v: int, pulse: _Numbers | None = None, *, background: float = 0.0
    ) -> None: ...
    def set_background(self, background: float) -> None: ...

class _Levelled(gr.block):
    def set_signal(self, signal: float) -> None: ...
    def set_background(self, background: float) -> None: ...

class poisson_channel(_Levelled):
    def __init__(
        self,
        taps: _Numbers,
        signal: float,
        background: float,
        seed: int = 0,
        cursor: int = 0,
        *,
        receiver_noise: float = 0.0,
        noise: bool = True,
    ) -> None: ...
    def signal(self) -> float: ...
    def background(self) -> float: ...
    def set_receiver_noise(self, receiver_noise: float) -> None: ...
    def set_noise(self, noise: bool) -> None: ...

class correlation_decoder(_Levelled):
    def __init__(self, scheme: Scheme, signal: float = 1.0, background: float = 0.0) -> None: ...

class ml_decoder(_Levelled):
    def __init__(
        self,
        scheme: Scheme,
        taps: _Numbers,
        signal: float,
        background: float,
        permutation: PermutationLike | None = None,
        pulse: _Numbers | None = None,
        cursor: int = 0,
        *,
        survivors: int = 1,
    ) -> None: ...
