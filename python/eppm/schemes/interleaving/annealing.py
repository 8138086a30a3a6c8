# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated annealing over permutations, in many chains side by side.

Both ends of a link must get the same permutation from the same arguments, on any machine. So the
work is fixed, the random numbers are PCG64's raw output, every sum is of whole numbers, and the
only other arithmetic is the kind that IEEE 754 rounds exactly. Any change here changes the
permutations that users' flowgraphs compute.
"""

import numpy as np
from numpy.typing import NDArray

from ...checks import Floats
from ..codes import Code
from .objectives import Objective

# The cost is log2 of the sum over pairs of 2^score. The powers come from a table of whole numbers,
# so that the sum is exact: in steps of 4%, down to 2^-26 of the worst pair.
_STEPS_A_BIT = 16
_WEIGHTS = np.array([round(2 ** (26 - i / _STEPS_A_BIT)) for i in range(28 * _STEPS_A_BIT)])


def _log2(x: Floats) -> Floats:
    """Within 0.01 of log2: a parabola that is exact at powers of two."""
    mantissa, exponent = np.frexp(x)
    past = 2 * mantissa - 1
    return exponent - 1 + past * (1.346 - 0.346 * past)


class _Chains:
    def __init__(self, code: Code, objective: Objective, count: int, seed: int) -> None:
        self._objective, self._q = objective, code.q
        self._bits = np.random.PCG64(seed)
        self._each = np.arange(count)
        self.orders = np.argsort(self._bits.random_raw((count, code.q)), axis=1, kind="stable")
        self._slots = code.codewords.T.astype(float)[self.orders]  # (chain, slot, codeword)
        self._products = (
            self._slots.transpose(0, 2, 1)[:, None] @ objective.forms @ self._slots[:, None]
        )
        self.scores, self.worst, self.costs = self._judge(self._products)

    def _judge(self, products: Floats) -> tuple[Floats, Floats, Floats]:
        """Each pair's score, the highest, and log2 of the sum of the weights."""
        scores = self._objective.scores(products).reshape(len(products), -1)
        scores[:, :: self._q + 1] = scores.min(axis=1, keepdims=True) - 64
        worst = scores.max(axis=1)
        below = np.minimum((worst[:, None] - scores) * _STEPS_A_BIT, _WEIGHTS.size - 1).astype(
            np.intp
        )
        return scores, worst, worst + _log2(_WEIGHTS.take(below).sum(axis=1).astype(float))

    def _swapped(self, a: NDArray[np.intp], b: NDArray[np.intp]) -> Floats:
        """Swapping slots a and b adds u w' to X, so the products change by a matrix of rank two."""
        forms, each = self._objective.forms, self._each
        u = (self._slots[each, b] - self._slots[each, a])[:, None]
        rows = (forms[:, a] - forms[:, b]).transpose(1, 0, 2)
        columns = (forms[:, :, a] - forms[:, :, b]).transpose(2, 0, 1)
        corner = (rows[each, :, a] - rows[each, :, b])[:, :, None]
        right, left = rows @ self._slots + corner * u, columns @ self._slots
        u = np.broadcast_to(u, left.shape)
        return self._products + np.stack([u, left], axis=3) @ np.stack([right, u], axis=2)

    def step(self, temperature: float) -> Floats:
        """Try one swap in each chain. Returns how much each would raise the cost."""
        words = (self._bits.random_raw((3, self._each.size)) >> np.uint64(12)).astype(np.intp)
        a = words[0] % self._q
        b = (a + 1 + words[1] % (self._q - 1)) % self._q
        products = self._swapped(a, b)
        scores, worst, costs = self._judge(products)
        rise = costs - self.costs
        # The Metropolis rule: take it with probability 2^(-rise / temperature).
        taken = np.flatnonzero(rise <= -temperature * _log2((words[2] + 0.5) / 2.0**52))
        a, b = a[taken], b[taken]
        for state in (self.orders, self._slots):
            state[taken, a], state[taken, b] = state[taken, b], state[taken, a]
        for old, new in (
            (self._products, products),
            (self.scores, scores),
            (self.worst, worst),
            (self.costs, costs),
        ):
            old[taken] = new[taken]
        return rise

    def best(self, by_worst_pair: bool) -> tuple[tuple[float, int], list[int]]:
        """The leading chain's rank, lower being better, and its permutation."""
        if not by_worst_pair:
            return (self.costs.min(), 0), self.orders[self.costs.argmin()].tolist()
        leaders = np.flatnonzero(self.worst == self.worst.min())
        pairs = (self.scores[leaders] == self.worst.min()).sum(axis=1)
        return (self.worst.min(), pairs.min()), self.orders[leaders[pairs.argmin()]].tolist()


def anneal(
    code: Code, objective: Objective, seed: int, effort: float, by_worst_pair: bool
) -> list[int]:
    """The best permutation met: by its cost, or by its worst pair and how many tie with that."""
    pairs = code.q**2
    # Enough swaps to try a short code thoroughly, capped so that a long one takes seconds. There
    # are as many chains as keep the arrays in the cache.
    swaps = effort * min(20 * pairs**2, 300_000, 1_200_000_000 // (pairs * len(objective.forms)))
    count = max(1, min(128, 16_000 // pairs))
    chains = _Chains(code, objective, count, seed)
    rises = np.sort(np.abs(np.concatenate([chains.step(0) for _ in range(1 + 32 // count)])))
    # The schedule is a rule of thumb. It starts where a typical bad swap is seldom taken, cooler
    # for long codes, which get fewer swaps a slot, and falls as a cube to a hundredth of that.
    hot = 0.3 * rises[3 * rises.size // 4] / (1 + pairs / 4000)
    steps = int(swaps / count) + 1
    best = chains.best(by_worst_pair)
    for step in range(steps):
        left = 1 - step / steps
        chains.step(hot * (0.01 + left * left * left))
        best = min(best, chains.best(by_worst_pair), key=lambda found: found[0])
    return best[1]
