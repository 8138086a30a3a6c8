# SPDX-License-Identifier: GPL-3.0-or-later
"""What the search minimises.

With X the permuted codewords, each objective is a function of X H X' for a few matrices H, its
forms. They hold whole numbers, so those products are exact in any order of summing.
"""

import math
from typing import Protocol

import numpy as np

from ...checks import Floats
from ..codes import Code
from .margins import circulant

_SHARPNESS = 12  # bits between the worst pair and the mean pair, for a typical permutation


class Objective(Protocol):
    forms: Floats  # (form, slot, slot)

    def scores(self, products: Floats) -> Floats:
        """From (chain, form, m, j), log2 of the weight of each pair: (chain, m, j)."""


def _diagonal(products: Floats) -> Floats:
    return np.diagonal(products, axis1=1, axis2=2)[:, :, None]


def _pair_distances(products: Floats) -> Floats:
    """(x_m - x_j)' H (x_m - x_j) for a symmetric H."""
    own = _diagonal(products)
    return own + own.transpose(0, 2, 1) - 2 * products


def _gram(factor: Floats) -> tuple[Floats, float]:
    """F' F in whole numbers, and the value of one unit."""
    unit = math.sqrt(float(np.sum(np.abs(factor).sum(axis=1) ** 2))) or 1.0
    unit = 2.0 ** (math.ceil(math.log2(unit)) - 24)
    whole = np.round(factor / unit)
    return whole.T @ whole, unit * unit


def _in_whole_numbers(form: Floats) -> tuple[Floats, float]:
    unit = 10.0 ** (math.floor(math.log10(np.abs(form).max() or 1.0)) - 7)
    return np.round(form / unit), unit


def _log2_tail(z: Floats) -> Floats:
    """Roughly log2 of the normal tail Q(z), by arithmetic alone.

    Ahead of zero, it is the usual fit of an exponential of a quadratic, through Q(0) = 1/2. Behind,
    it rises smoothly to a probability of 1.
    """
    ahead, behind = np.maximum(z, 0), np.minimum(z, 0)
    return -(1 + ahead * (1.034 + 0.6 * ahead)) / (1 + behind * (behind - 1))


class MarginObjective:
    """A soft version of the paper's: pairs near d_min weigh the most."""

    def __init__(self, code: Code, folded: Floats) -> None:
        echoes, _ = _in_whole_numbers(np.append(0, folded[1:] - folded[1:].min()))
        self.forms = circulant(echoes)[None]
        deviation = math.sqrt(math.fsum(echoes**2) * code.k * code.duty) * (1 - code.duty)
        self._scale = _SHARPNESS / (3 * max(deviation, echoes.max() / 2, 1))

    def scores(self, products: Floats) -> Floats:
        return (products[:, 0] - _diagonal(products[:, 0])) * self._scale


class _Reception:
    """The linear channel from a symbol's slots to the counts in its own and nearby symbols."""

    def __init__(
        self, code: Code, taps: Floats, cursor: int, pulse: Floats, signal: float, background: float
    ) -> None:
        self.length = code.q + pulse.size - 1
        shape = signal * np.convolve(pulse, taps)
        self.own = -(-cursor // self.length)
        start = self.own * self.length - cursor
        reached = -(-(start + shape.size + code.q - 1) // self.length)
        counts = np.zeros((reached * self.length, code.q))
        for slot in range(code.q):
            counts[start + slot : start + slot + shape.size, slot] = shape
        self.counts = counts.reshape(reached, self.length, code.q)
        # A slot where two codewords differ is lit in one of them, whatever the duty.
        usual = code.duty * self.counts.sum(axis=(0, 2))
        differing = (0.5 - code.duty) * self.counts[self.own].max(axis=1)
        self.variance = background + usual + differing + 1e-9 * signal


class LikelihoodObjective:
    """The union of pairwise errors for `ml_decoder`, with Gaussian noise and right feedback.

    A pair's error is Q(d / 2), where d² sums, over slots, the squared difference of the two
    symbols' mean counts over the slot's variance.
    """

    def __init__(self, reception: _Reception) -> None:
        seen = reception.counts[: reception.own + 1] / np.sqrt(reception.variance)[:, None]
        form, self._unit = _gram(seen.reshape(-1, seen.shape[2]))
        self.forms = form[None]

    def deviations(self, products: Floats) -> Floats:
        return np.sqrt(_pair_distances(products[:, 0]) * (self._unit / 4))

    def scores(self, products: Floats) -> Floats:
        return _log2_tail(self.deviations(products))


class CorrelatorObjective:
    """The union of pairwise errors for the correlator, with other symbols' light as noise.

    A pair's error is Q(the mean of z_m - z_j over its standard deviation), when m is sent.
    """

    def __init__(self, reception: _Reception, code: Code, pulse: Floats) -> None:
        spreading = np.array([np.convolve(row, pulse) for row in np.eye(code.q)]).T
        undo = np.linalg.pinv(spreading, rcond=1e-7)
        slots = undo @ reception.counts
        others = np.delete(slots, reception.own, axis=0)
        bias = code.duty * others.sum(axis=(0, 2)) / code.k
        mean, self._mean_unit = _in_whole_numbers((slots[reception.own] + bias[:, None]).T)
        # Over the codewords, slots have the covariance (K - λ) / Q (I - 1 1' / Q).
        swings = (others - others.mean(axis=2, keepdims=True)) * math.sqrt(
            (code.k - code.lam) / code.q
        )
        noise, self._noise_unit = _gram(np.hstack([undo * np.sqrt(reception.variance), *swings]).T)
        self.forms = np.array([mean, noise])

    def deviations(self, products: Floats) -> Floats:
        lead = (_diagonal(products[:, 0]) - products[:, 0]) * self._mean_unit
        return lead / np.sqrt((_pair_distances(products[:, 1]) + 1) * self._noise_unit)

    def scores(self, products: Floats) -> Floats:
        return _log2_tail(self.deviations(products))


def error_rate_objective(
    code: Code,
    taps: Floats,
    cursor: int,
    pulse: Floats,
    signal: float,
    background: float,
    decoder: str,
) -> LikelihoodObjective | CorrelatorObjective:
    reception = _Reception(code, taps, cursor, pulse, signal, background)
    return (
        LikelihoodObjective(reception)
        if decoder == "ml"
        else CorrelatorObjective(reception, code, pulse)
    )


def log_error_rate(
    objective: LikelihoodObjective | CorrelatorObjective, code: Code, permutation: list[int]
) -> float:
    """The natural logarithm of the estimate, which may be too small for a float."""
    from scipy.special import log_ndtr, logsumexp

    sent = code.codewords[:, permutation].astype(float)
    z = objective.deviations((sent @ objective.forms @ sent.T)[None])[0]
    return float(logsumexp(log_ndtr(-z[~np.eye(code.q, dtype=bool)])) - math.log(code.q))
