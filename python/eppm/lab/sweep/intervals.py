# SPDX-License-Identifier: GPL-3.0-or-later
"""Confidence intervals for counted rates."""

_CONFIDENCE = 0.95


def interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's interval. With no errors it is one-sided: an upper bound."""
    from scipy.special import betaincinv

    if errors == 0:
        return 0.0, 1 - (1 - _CONFIDENCE) ** (1 / trials) if trials else 1.0
    tail = (1 - _CONFIDENCE) / 2
    high = betaincinv(errors + 1, trials - errors, 1 - tail) if errors < trials else 1.0
    return float(betaincinv(errors, trials - errors + 1, tail)), float(high)
