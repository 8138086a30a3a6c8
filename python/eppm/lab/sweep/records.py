# SPDX-License-Identifier: GPL-3.0-or-later
"""One point as the result files hold it."""

from typing import Any

from ...schemes.codes import Code
from ..model import bounds as theory
from ..model.counting import Counts
from ..model.scenario import Scenario
from .intervals import interval

_MOST_THEORY = 1 << 18  # Q times the slots that a symbol reaches


def theory_of(scenario: Scenario) -> dict[str, float]:
    """The bounds on the symbol error rate, where they apply."""
    code = scenario.scheme
    if not isinstance(code, Code) or scenario.receiver != "correlator" or scenario.pulse.size > 1:
        return {}
    if (
        scenario.receiver_noise
        or not scenario.taps.any()
        or code.q * (code.q + scenario.taps.size) > _MOST_THEORY
    ):
        return {}
    channel = code, scenario.signal, scenario.background, scenario.taps
    bounds = {
        "union_bound": theory.union_bound(
            *channel, cursor=scenario.cursor, permutation=scenario.permutation
        )
    }
    if scenario.taps.size > 1:
        bounds["lower_bound"] = theory.lower_bound(*channel, cursor=scenario.cursor)
        bounds["paper_lower_bound"] = theory.paper_lower_bound(*channel, cursor=scenario.cursor)
    return bounds


def make_record(
    given: dict[str, Any], scenario: Scenario, counts: Counts, bounds: dict[str, float]
) -> dict[str, Any]:
    """One point, as the files hold it."""
    # Bit errors come in clusters, so they count as fewer, larger trials.
    group_bits = counts.bits * scenario.group / counts.symbols
    cluster = (
        counts.bit_errors_squared / counts.bit_errors if counts.bit_errors else max(group_bits, 1)
    )
    ser_low, ser_high = interval(counts.symbol_errors, counts.symbols)
    ber_low, ber_high = interval(counts.bit_errors / cluster, counts.bits / cluster)
    derived = {
        "bit_rate": scenario.bit_rate,
        "signal": scenario.signal,
        "background": scenario.background,
    }
    return given | {
        **{name: value for name, value in derived.items() if name not in given},
        "permutation": scenario.permutation,
        "size": scenario.scheme.size,
        "symbols": counts.symbols,
        "symbol_errors": counts.symbol_errors,
        "bits": counts.bits,
        "bit_errors": counts.bit_errors,
        "ser": counts.symbol_errors / counts.symbols,
        "ser_low": ser_low,
        "ser_high": ser_high,
        "ber": counts.bit_errors / max(counts.bits, 1),
        "ber_low": ber_low,
        "ber_high": ber_high,
        **bounds,
    }
