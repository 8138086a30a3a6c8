# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's two binary linear programs: the largest d_min, then the fewest pairs at it.

The variables are place[a, i], one if slot a is sent at position i; and follows[l, a, b], one if
slot b is sent shifts[l] positions after slot a. The second stands for a sum of products of the
first, which makes the margins linear.
"""

import time
from typing import Any

import numpy as np

from ...checks import Floats
from ..codes import Code
from .margins import margin

_MOST_ENTRIES = 1_000_000  # past this the solver's set-up alone overruns a time limit
_RESOLUTION = 1e-4  # of the strongest echo: a pair any nearer to d_min counts as at it


def _structure(q: int, shifts: list[int]) -> tuple[Any, Floats, Floats]:
    """The constraints that make `place` a permutation and `follows` agree with it."""
    from scipy import sparse

    one_each = sparse.vstack(
        [sparse.kron(sparse.eye(q), np.ones(q)), sparse.kron(np.ones(q), sparse.eye(q))]
    )
    sums = sparse.block_diag([one_each] * (1 + len(shifts)))
    # Turning every symbol round changes no margin, so slot 0 may as well be sent first.
    anchor = sparse.eye(1, sums.shape[1])
    shift, a, b, i = np.indices((len(shifts), q, q, q)).reshape(4, -1)
    columns = [a * q + i, b * q + (i + np.array(shifts)[shift]) % q, ((1 + shift) * q + a) * q + b]
    products = sparse.coo_matrix(
        (np.repeat([1, 1, -1], a.size), (np.tile(np.arange(a.size), 3), np.concatenate(columns))),
        shape=(a.size, sums.shape[1]),
    )
    matrix = sparse.vstack([sums, anchor, products])
    lower = np.append(np.ones(sums.shape[0] + 1), np.full(a.size, -np.inf))
    return matrix, lower, np.ones(matrix.shape[0])


def _interference(code: Code, echoes: Floats) -> Any:
    """For each pair (m, j), the sum over l of h_l (A_jml - A_mml), as a row over the variables."""
    from scipy import sparse

    words = code.codewords.astype(float)
    pairs = sparse.vstack(
        [
            sparse.kron(words[m], sparse.csr_matrix(np.delete(words, m, axis=0) - words[m]))
            for m in range(code.q)
        ]
    )
    return sparse.hstack([sparse.csr_matrix(pairs.shape), *(echo * pairs for echo in echoes)])


def solve(code: Code, folded: Floats, time_limit: float) -> tuple[list[list[int]], bool]:
    """The permutations that the two programs found, and whether both were proved optimal."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    deadline, q = time.monotonic() + time_limit, code.q
    shifts = [shift for shift in range(1, q) if folded[shift]]
    if len(shifts) * q * q * (3 * q + 2 * code.k * (code.k - code.lam)) > _MOST_ENTRIES:
        raise ValueError(
            f"Q = {q} with {len(shifts)} echoes is too large for method 'blp': use 'search'"
        )
    strongest = folded[1:].max()
    structure, lower, upper = _structure(q, shifts)
    interference = _interference(code, folded[shifts] / strongest)
    pairs, binaries = interference.shape
    found: list[list[int]] = []

    def minimise(slack: Any, ceiling: float, bounds: tuple[float, float], seconds: float) -> bool:
        """Minimise the sum of further variables s, where interference - slack s <= ceiling."""
        extra = slack.shape[1]
        result = milp(
            np.append(np.zeros(binaries), np.ones(extra)),
            integrality=np.append(np.ones(binaries), np.full(extra, extra > 1)),
            bounds=Bounds(
                *(np.append(np.full(binaries, i), np.full(extra, bounds[i])) for i in (0, 1))
            ),
            constraints=LinearConstraint(
                sparse.bmat([[structure, None], [interference, -slack]], format="csc"),
                np.append(lower, np.full(pairs, -np.inf)),
                np.append(upper, np.full(pairs, ceiling)),
            ),
            options={"time_limit": max(seconds, 1e-3), "mip_rel_gap": 0},
        )
        if result.x is not None:
            found.append(result.x[: q * q].reshape(q, q).argmax(axis=0).tolist())
        return bool(result.status == 0)

    first = minimise(sparse.csr_matrix(np.ones((pairs, 1))), 0, (-np.inf, np.inf), 0.6 * time_limit)
    d_min = max(margin(code, folded, each).d_min for each in [list(range(q)), *found])
    worst = (folded[0] - d_min) * (code.k - code.lam) / strongest
    second = minimise(
        1.1 * _RESOLUTION * sparse.eye(pairs),
        worst - _RESOLUTION,
        (0, 1),
        deadline - time.monotonic(),
    )
    return found, first and second
