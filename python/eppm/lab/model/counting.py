# SPDX-License-Identifier: GPL-3.0-or-later
"""Errors on one batch of random symbols, counted with the blocks' own kernels."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _native
from . import stages
from .bits import ones_in
from .scenario import Scenario

Symbols = NDArray[np.int32]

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


def decisions(scenario: Scenario, symbols: Symbols, noise_seed: int) -> Symbols:
    chain = [
        *stages.transmitter(scenario),
        stages.channel(scenario, noise_seed),
        *stages.receiver(scenario),
    ]
    return stages.run(chain, symbols, _CHUNK_SLOTS // scenario.length + 1)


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
