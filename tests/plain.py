# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow, obvious NumPy versions to compare the kernels with."""

import itertools

import numpy as np

OFFSETS = {
    7: [1, 2, 4],
    11: [1, 3, 4, 5, 9],
    19: sorted({x * x % 19 for x in range(1, 19)}),
    35: [0, 1, 3, 4, 7, 9, 11, 12, 13, 14, 16, 17, 21, 27, 28, 29, 33],
}
TABLE_I = [
    (7, 3, 1),
    (11, 5, 2),
    (13, 4, 1),
    (21, 5, 1),
    (31, 6, 1),
    (35, 17, 8),
    (40, 13, 4),
    (57, 8, 1),
    (91, 10, 1),
    (109, 28, 7),
    (183, 14, 1),
    (381, 20, 1),
]


def codewords(q, offsets):
    first = np.isin(np.arange(q), list(offsets)).astype(float)
    return np.array([np.roll(first, m) for m in range(q)])


def multilevel_symbols(code, n, kind):
    """Every symbol, in the order of the combinatorial number system."""
    words = codewords(code.q, code.offsets)
    if kind == "II+idle":
        words = np.vstack([words, np.zeros(code.q)])
    choose = itertools.combinations if kind == "I" else itertools.combinations_with_replacement
    picks = sorted(choose(range(len(words)), n), key=lambda pick: pick[::-1])
    return np.array([words[list(pick)].sum(axis=0) for pick in picks]) / n


def overlap(slots, pulse):
    return np.array([np.convolve(row, pulse) for row in slots])


def mean_counts(light, taps, signal, background, cursor=0):
    light = np.ravel(light)
    return signal * np.convolve(light, taps)[cursor : cursor + light.size] + background


def _responses(waveforms, taps):
    return sum(
        tap * np.pad(waveforms, [(0, 0), (delay, len(taps) - 1 - delay)])
        for delay, tap in enumerate(taps)
    )


def best_of_survivors(waveforms, counts, taps, signal, background, survivors):
    """The M-algorithm, for a channel whose tail ends within the next symbol."""
    length = waveforms.shape[1]
    responses = signal * _responses(waveforms, np.pad(taps, (0, length + 1 - len(taps))))
    scores, tails, paths = np.zeros(1), np.zeros((1, length)), [[]]
    for window in counts.reshape(-1, length):
        means = background + tails[:, None] + responses[:, :length]
        totals = scores[:, None] + np.log(means) @ window - means.sum(axis=2)
        kept = np.argsort(-totals.max(axis=0))[:survivors]
        paths = [[*paths[totals[:, symbol].argmax()], symbol] for symbol in kept]
        scores, tails = totals.max(axis=0)[kept], responses[kept, length:]
    return np.array(paths[0])


def decision_feedback(waveforms, counts, taps, signal, background):
    """Poisson maximum likelihood, symbol by symbol, for a causal channel."""
    length = waveforms.shape[1]
    responses = signal * _responses(waveforms, taps)
    expected = np.full(counts.size + len(taps), float(background))
    decided = []
    for start in range(0, counts.size, length):
        means = expected[start : start + length] + responses[:, :length]
        decided.append(
            np.argmax(np.log(means) @ counts[start : start + length] - means.sum(axis=1))
        )
        expected[start : start + responses.shape[1]] += responses[decided[-1]]
    return np.array(decided)


def distances(code, taps, permutation, cursor=0):
    """d_mj for every ordered pair of different symbols."""
    sent = codewords(code.q, code.offsets)[:, list(permutation)]
    received = sum(tap * np.roll(sent, shift - cursor, axis=1) for shift, tap in enumerate(taps))
    products = received @ sent.T
    return ((np.diag(products)[:, None] - products) / (code.k - code.lam))[
        ~np.eye(code.q, dtype=bool)
    ]


def philox_words(seed, sequence, first, n):
    """Words first .. first + n - 1 of Philox4x32-10."""
    low, shift = np.uint64(0xFFFFFFFF), np.uint64(32)
    blocks = np.arange(first // 4, (first + n + 3) // 4, dtype=np.uint64)
    x = [blocks & low, blocks >> shift, np.full_like(blocks, sequence), np.zeros_like(blocks)]
    for turn in range(10):
        key0 = np.uint64((seed + turn * 0x9E3779B9) % 2**32)
        key1 = np.uint64(((seed >> 32) + turn * 0xBB67AE85) % 2**32)
        a, b = x[0] * np.uint64(0xD2511F53), x[2] * np.uint64(0xCD9E8D57)
        x = [(b >> shift) ^ x[1] ^ key0, b & low, (a >> shift) ^ x[3] ^ key1, a & low]
    return np.stack(x, axis=1).ravel()[first % 4 :][:n]
