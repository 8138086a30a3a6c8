# SPDX-License-Identifier: GPL-3.0-or-later
"""Bounds on the correlator's symbol error rate in the Poisson channel.

Symbol m loses to j when the slots lit only in j collect more than those lit only in m. That
difference of two Poisson counts has a Skellam distribution.
"""

import numpy as np
from numpy.typing import ArrayLike

from ... import _native, checks
from ...checks import Floats, Numbers
from ...schemes.codes import Code
from ...schemes.interleaving import margins
from ...schemes.permutations import checked_permutation

_MOST_PAIRS = 200_000
_NEARLY_NORMAL = 1e6


def pairwise_error(right: ArrayLike, wrong: ArrayLike, tie: ArrayLike = 0.5) -> Floats:
    """P(wrong count > right count) + tie · P(they are equal), from their means."""
    from scipy import special, stats

    a, b = np.broadcast_arrays(
        *(np.maximum(np.atleast_1d(each), 1e-300) for each in (right, wrong))
    )
    exponent = (np.sqrt(a) - np.sqrt(b)) ** 2
    beaten = special.ndtr(np.sign(b - a) * np.sqrt(2 * exponent))
    equal = np.exp(-exponent) * special.i0e(2 * np.sqrt(a) * np.sqrt(b))
    exact = (a + b < _NEARLY_NORMAL) & (exponent < 200)
    beaten = np.maximum(beaten - equal / 2, 0)
    beaten[exact] = stats.ncx2.cdf(2 * b[exact], 2, 2 * a[exact])
    return np.asarray(beaten + np.asarray(tie) * equal)


def _checked(code: Code, signal: float, background: float, taps: Numbers, cursor: int) -> Floats:
    if not isinstance(code, Code):
        raise ValueError(f"the bounds are for a Code, not for {code}")
    checks.amount("signal", signal)
    checks.amount("background", background)
    channel = checks.response("taps", taps, _native.MAX_TAPS)
    checks.whole("cursor", cursor, 0, channel.size - 1)
    return channel


def _stray_light(spill: Floats, q: int) -> Floats:
    """The light from neighbours: for all values of the strongest, and a sample of the others'."""
    stray, bits = np.zeros((1, q)), np.random.PCG64(0)
    for light in sorted(spill, key=lambda each: -each.sum()):
        if len(stray) == 1 or len(stray) * q**3 <= _MOST_PAIRS:
            stray = (stray[:, None] + light).reshape(-1, q)
        else:
            stray = stray + light[bits.random_raw(len(stray)).argsort() % q]
    return stray


def union_bound(
    code: Code,
    signal: float,
    background: float,
    taps: Numbers = (1.0,),
    *,
    cursor: int = 0,
    permutation: Numbers | None = None,
) -> float:
    """An upper bound: the sum of the pairwise errors, with tails from the neighbouring symbols.

    Where the neighbours have too many values to list, it is the mean over a fixed sample of them.
    """
    channel, q = _checked(code, signal, background, taps, cursor), code.q
    order = list(range(q)) if permutation is None else checked_permutation(permutation, code)
    sent = code.codewords[:, order].astype(float)
    early = -cursor % q
    light = np.array([np.convolve(word, signal * channel) for word in sent])
    light = (
        np.pad(light, ((0, 0), (early, -(early + light.shape[1]) % q)))
        .reshape(q, -1, q)
        .transpose(1, 0, 2)
    )
    own = (cursor + early) // q
    stray = _stray_light(np.delete(light, own, axis=0), q)

    stray = stray[:: 1 + len(stray) * q * q // (4 * _MOST_PAIRS)]
    means = background + light[own] + stray[:, None]  # (neighbours, m, slot)
    right, wrong = (means * sent) @ (1 - sent).T, (means * (1 - sent)) @ sent.T
    m, j = np.nonzero(~np.eye(q, dtype=bool))
    cases = np.stack(np.broadcast_arrays(right[:, m, j], wrong[:, m, j], j < m), axis=-1).reshape(
        -1, 3
    )
    distinct, repeats = np.unique(cases.round(9), axis=0, return_counts=True)
    return min(1.0, float(repeats @ pairwise_error(*distinct.T)) / (q * len(stray)))


def _error_at(
    code: Code, signal: float, background: float, direct: float, echoes: float, distance: float
) -> float:
    """The paper's f: the pairwise error at a distance, under the mean pair's shot noise."""
    total = 2 * background + signal * (direct + echoes * (2 * code.k - 1) / (code.q - 1))
    lead, half = signal * distance, (code.k - code.lam) / 2
    return float(pairwise_error(half * (total + lead), half * (total - lead))[0])


def paper_lower_bound(
    code: Code, signal: float, background: float, taps: Numbers = (1.0,), *, cursor: int = 0
) -> float:
    """The paper's bound for the best interleaver: (K - λ) f(h0 - Σ h_l / (K - λ)).

    It is not a true bound: on a wide channel, error rates fall below it.
    """
    folded = margins.fold(_checked(code, signal, background, taps, cursor), cursor, code.q)
    pair = _error_at(
        code, signal, background, folded[0], folded[1:].sum(), margins.paper_bound(code, folded)
    )
    return min(1.0, (code.k - code.lam) * pair)


def lower_bound(
    code: Code, signal: float, background: float, taps: Numbers = (1.0,), *, cursor: int = 0
) -> float:
    """A bound for every interleaver: one pairwise error at the mean distance, h0 - Σ h_l / (Q - 1).

    The share of an echo that lands in another symbol counts as background.
    """
    channel = _checked(code, signal, background, taps, cursor)
    within = channel * np.maximum(0, 1 - np.abs(np.arange(channel.size) - cursor) / code.q)
    folded = margins.fold(within, cursor, code.q)
    glare = background + signal * code.duty * float(np.sum(channel - within))
    return _error_at(
        code, signal, glare, folded[0], folded[1:].sum(), margins.upper_bound(code, folded)
    )
