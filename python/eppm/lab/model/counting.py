# SPDX-License-Identifier: GPL-3.0-or-later
"""Errors on one batch of random symbols, counted with the blocks' own kernels."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _native
from .bits import ones_in
from .scenario import Scenario

Symbols = NDArray[np.int32]
Slots = NDArray[np.float32]

ALPHABETS = ("all", "data")

_CHUNK_SLOTS = 1 << 16  # stays in the cache from one kernel to the next
_FIRST_WORK, _MOST_WORK = 1 << 17, 1 << 24


class Counts(NamedTuple):
    symbols: int = 0
    symbol_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    bit_errors_squared: int = 0  # summed over groups: it measures how bit errors cluster

    def plus(self, other: "Counts") -> "Counts":
        return Counts(*(a + b for a, b in zip(self, other, strict=True)))


class Batch(NamedTuple):
    """A stream of its own. Its symbols and its noise depend on the seed and its number alone."""

    seed: int
    number: int
    symbols: int
    alphabet: str


def batch_sizes(scenario: Scenario, budget: int) -> Iterator[int]:
    """Symbols in each batch: small at first, so that a high error rate stops early."""
    scored = scenario.scheme.size * scenario.survivors / 8 if scenario.receiver == "ml" else 0
    cost = scenario.length * (1 + (scenario.taps.size + scenario.pulse.size) / 32 + scored)
    work = _FIRST_WORK
    while budget > 0:
        size = min(budget, (int(work / cost) // scenario.group + 16) * scenario.group)
        yield size
        budget, work = budget - size, min(2 * work, _MOST_WORK)


def guard_symbols(scenario: Scenario) -> int:
    """Uncounted symbols at each end of a batch, so that every counted one has its neighbours."""
    return -(-(scenario.taps.size - 1) // (scenario.length * scenario.group)) * scenario.group


def draw(scenario: Scenario, batch: Batch) -> tuple[Symbols, int]:
    """The batch's symbols, with their guards, and the seed of its noise."""
    bits = np.random.PCG64(np.random.SeedSequence([batch.seed, batch.number]))
    noise_seed = int(bits.random_raw())
    total = batch.symbols + 2 * guard_symbols(scenario)
    if batch.alphabet == "all":
        words, size = bits.random_raw(total), np.uint64(scenario.scheme.size)
        return (words - words // size * size).astype(np.int32), noise_seed
    splitter = _native.SymbolSplitter(scenario.scheme, scenario.group)
    data = bits.random_raw((total // scenario.group + 1) * splitter.bits // 64 + 1)
    return splitter.push(data.view(np.uint8))[:total], noise_seed


def transmitter(scenario: Scenario) -> list[Callable[[Slots], Slots]]:
    """The steps from encoded slots to light. Those that would change nothing are left out."""
    steps: list[Callable[[Slots], Slots]] = []
    if scenario.permutation != sorted(scenario.permutation):
        steps.append(_native.Permutation(scenario.permutation).apply)
    if scenario.pulse.size > 1:
        steps.append(
            _native.Overlap(scenario.scheme.length, scenario.pulse.size, scenario.pulse, 1.0).apply
        )
    return steps


class Correlator:
    """The correlating receiver, fed in pieces of any length as the likelihood decoder is."""

    def __init__(self, scenario: Scenario) -> None:
        self._link = scenario
        self._held: Slots = np.zeros(0, np.float32)
        self._signal, self._background = scenario.slicer_levels
        self._steps: list[Callable[[Slots], Slots]] = []
        if scenario.pulse.size > 1:
            self._steps.append(
                _native.Deoverlap(
                    scenario.scheme.length, scenario.pulse.size, scenario.pulse, self._background
                ).apply
            )
            self._background = 0
        if scenario.permutation != sorted(scenario.permutation):
            self._steps.append(_native.Permutation(scenario.permutation).inverse().apply)

    def slots(self, counts: Slots) -> Slots:
        """Whole symbols, with the overlap and the interleaver undone."""
        for step in self._steps:
            counts = step(counts)
        return counts

    def push(self, counts: Slots) -> Symbols:
        if self._held.size:
            counts = np.append(self._held, counts)
        whole = counts.size - counts.size % self._link.length
        self._held = counts[whole:]
        return _native.decode(
            self._link.scheme, self.slots(counts[:whole]), self._signal, self._background
        )

    def finish(self) -> Symbols:
        return np.zeros(0, np.int32)


def make_receiver(scenario: Scenario) -> Correlator | _native.LikelihoodDecoder:
    if scenario.receiver == "ml":
        return _native.LikelihoodDecoder(*scenario.likelihood_arguments(), scenario.survivors)
    return Correlator(scenario)


def decisions(scenario: Scenario, symbols: Symbols, noise_seed: int) -> Symbols:
    channel = _native.Channel(
        scenario.taps, scenario.signal, scenario.background, noise_seed, scenario.cursor
    )
    channel.set_receiver_noise(scenario.receiver_noise)
    steps, receiver = transmitter(scenario), make_receiver(scenario)
    decided, chunk = [], _CHUNK_SLOTS // scenario.length + 1
    for first in range(0, symbols.size, chunk):
        light = _native.encode(scenario.scheme, symbols[first : first + chunk])
        for step in steps:
            light = step(light)
        decided.append(receiver.push(channel.push(light)))
    return np.concatenate([*decided, receiver.push(channel.finish()), receiver.finish()])


def compare(scenario: Scenario, sent: Symbols, decided: Symbols) -> Counts:
    """The bits compared are those that symbols_to_bytes gives for each."""
    bits, groups = (
        _native.SymbolSplitter(scenario.scheme, scenario.group).bits,
        sent.size // scenario.group,
    )
    wrong = np.flatnonzero(sent != decided)
    if scenario.group == 1:
        errors = ones_in((sent[wrong] ^ decided[wrong]) & np.int32((1 << bits) - 1))
    else:
        hit = np.unique(wrong[wrong < groups * scenario.group] // scenario.group)
        flush = np.zeros(8 * scenario.group, np.int32)
        a, b = (
            _native.SymbolJoiner(scenario.scheme, scenario.group).push(
                np.append(
                    symbols[: groups * scenario.group].reshape(groups, scenario.group)[hit], flush
                )
            )
            for symbols in (sent, decided)
        )
        errors = (
            np.unpackbits(a ^ b)[: hit.size * bits].reshape(-1, bits).sum(axis=1, dtype=np.int64)
        )
    return Counts(sent.size, wrong.size, groups * bits, int(errors.sum()), int(errors @ errors))


def count_batch(scenario: Scenario, batch: Batch) -> Counts:
    sent, noise_seed = draw(scenario, batch)
    counted = slice(guard_symbols(scenario), guard_symbols(scenario) + batch.symbols)
    return compare(scenario, sent[counted], decisions(scenario, sent, noise_seed)[counted])
