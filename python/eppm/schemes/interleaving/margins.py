# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's measure of an interleaver, on a channel that wraps within the symbol."""

from typing import NamedTuple

import numpy as np

from ...checks import Floats, Numbers
from ..codes import Code

_SAME = 1e-9  # of the sum of the taps: margins this near differ only by rounding


class Margin(NamedTuple):
    d_min: float
    multiplicity: int


def fold(taps: Floats, cursor: int, q: int) -> Floats:
    """h_l for each cyclic shift l from 0 to q - 1."""
    folded = np.zeros(q)
    np.add.at(folded, (np.arange(taps.size) - cursor) % q, taps)
    return folded


def circulant(folded: Floats) -> Floats:
    """Element (a, b) is the light that slot a puts into slot b."""
    slots = np.arange(folded.size)
    return folded[(slots - slots[:, None]) % folded.size]


def margin(code: Code, folded: Floats, permutation: Numbers) -> Margin:
    """The least d_mj = (x_m H x_m - x_m H x_j) / (K - λ), and how many pairs m ≠ j are at it.

    x are the `code`'s words under the `permutation`, and H is the circulant of the `folded` taps.
    """
    sent = code.codewords[:, np.asarray(permutation)].astype(float)
    products = sent @ circulant(folded) @ sent.T
    distances = (np.diag(products)[:, None] - products) / (code.k - code.lam)
    np.fill_diagonal(distances, np.inf)
    least = distances.min()
    return Margin(float(least), int(np.sum(distances <= least + _SAME * folded.sum())))


def best_by_margin(code: Code, folded: Floats, permutations: list[list[int]]) -> list[int]:
    """The largest d_min, then the fewest pairs at it, then the first in the list."""
    margins = [margin(code, folded, each) for each in permutations]
    enough = max(margins).d_min - _SAME * folded.sum()
    ranks = [(each.d_min < enough, each.multiplicity) for each in margins]
    return permutations[ranks.index(min(ranks))]


def paper_bound(code: Code, folded: Floats) -> float:
    """The d_min of the paper's ideal interleaver. On a wide channel, real ones exceed it."""
    return float(folded[0] - folded[1:].sum() / (code.k - code.lam))


def upper_bound(code: Code, folded: Floats) -> float:
    """The mean distance over all pairs, which no interleaver changes and no d_min exceeds."""
    return float(folded[0] - folded[1:].sum() / (code.q - 1))
