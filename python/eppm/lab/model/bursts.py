# SPDX-License-Identifier: GPL-3.0-or-later
"""Errors, gathered into bursts that are independent of each other.

Echoes and decision feedback tie an error to its neighbours. But once the receiver has been right
for as long as the channel remembers, what follows owes nothing to the past. A burst runs from an
error to the next such point. These are the cycles of the regenerative method of simulation.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _native
from .alphabets import Symbols, group_bits
from .bits import ones_in
from .scenario import Scenario

Integers = NDArray[np.int64]

# Where errors are so dense that the receiver is never right for long, a burst is cut into pieces,
# as in the method of batch means: this many in a stream, if each is still so many memories long.
_PIECES, _MEMORIES = 32, 8


class Counts(NamedTuple):
    """Sums over bursts, each with s symbol errors and b bit errors in a span of L symbols."""

    symbols: int = 0
    symbol_errors: int = 0  # Σ s
    bits: int = 0
    bit_errors: int = 0  # Σ b
    bursts: int = 0
    spans: int = 0  # Σ L
    spans_squared: int = 0  # with each right group between the bursts as a span of its own
    symbol_errors_squared: int = 0
    symbol_errors_by_span: int = 0  # Σ s L
    bit_errors_squared: int = 0
    bit_errors_by_span: int = 0

    def plus(self, other: "Counts") -> "Counts":
        """The counts of both streams together."""
        return Counts(*(a + b for a, b in zip(self, other, strict=True)))


def _bit_errors(scenario: Scenario, sent: Symbols, decided: Symbols, hit: Integers) -> Integers:
    """In each of the groups `hit`, between the bits that symbols_to_bytes gives for the two."""
    group, bits = scenario.group, group_bits(scenario.scheme, scenario.group)
    if group == 1:
        return ones_in((sent[hit] ^ decided[hit]) & np.int32((1 << bits) - 1))
    groups = sent.size // group
    whole, flush = hit[hit < groups], np.zeros(8 * group, np.int32)
    a, b = (
        _native.SymbolJoiner(scenario.scheme, group).push(
            np.append(symbols[: groups * group].reshape(groups, group)[whole], flush)
        )
        for symbols in (sent, decided)
    )
    errors = np.unpackbits(a ^ b)[: whole.size * bits].reshape(-1, bits).sum(1, dtype=np.int64)
    return np.pad(errors, (0, hit.size - whole.size))  # a last, short group carries no bits


def _first_of_each_burst(hit: Integers, gap: int, longest: int) -> Integers:
    """Indices into the groups `hit`, after `gap` right groups or `longest` groups of one burst."""
    opens = np.diff(hit, prepend=-gap - 1) > gap
    piece = (hit - np.maximum.accumulate(np.where(opens, hit, 0))) // longest
    return np.flatnonzero(opens | (np.diff(piece, prepend=0) != 0))


def compare(scenario: Scenario, sent: Symbols, decided: Symbols) -> Counts:
    """The errors in one stream of `decided` symbols."""
    group = scenario.group
    bits = sent.size // group * group_bits(scenario.scheme, group)
    wrong = np.flatnonzero(sent != decided) // group
    if not wrong.size:
        return Counts(sent.size, bits=bits, spans_squared=sent.size * group)
    new_group = np.flatnonzero(np.diff(wrong, prepend=-1))
    hit, gap = wrong[new_group], -(-scenario.memory // group)
    first = _first_of_each_burst(hit, gap, max(_MEMORIES * gap, sent.size // group // _PIECES, 1))
    s = np.diff(new_group[first], append=wrong.size)
    b = np.add.reduceat(_bit_errors(scenario, sent, decided, hit), first)
    starts, ends = hit[first] * group, (hit[np.append(first[1:], hit.size) - 1] + 1 + gap) * group
    span = np.minimum(ends, np.append(starts[1:], sent.size)) - starts
    between = (sent.size - span.sum()) * group
    sums = span.sum(), span @ span + between, s @ s, s @ span, b @ b, b @ span
    return Counts(sent.size, wrong.size, bits, int(b.sum()), first.size, *map(int, sums))
