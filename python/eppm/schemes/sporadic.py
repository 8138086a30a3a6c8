# SPDX-License-Identifier: GPL-3.0-or-later
"""The two difference sets that no family here constructs.

Both are listed in the La Jolla Difference Set Repository (D. M. Gordon, CC-BY-4.0). A difference
set has a translate that its multipliers fix, so each is kept as orbits under one multiplier.
"""

# (Q, K, lambda): (multiplier, the least member of each orbit)
ORBITS: dict[tuple[int, int, int], tuple[int, tuple[int, ...]]] = {
    (133, 33, 8): (5, (1, 14, 19)),
    (901, 225, 56): (5, (0, 1, 53)),
}


def sporadic(q: int, k: int, lam: int) -> list[int]:
    multiplier, leaders = ORBITS[q, k, lam]
    return sorted({leader * pow(multiplier, i, q) % q for leader in leaders for i in range(q)})
