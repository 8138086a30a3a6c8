# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm import Code
from gnuradio.eppm.lab.model.bounds import pairwise_error
from scipy import stats

CODE = Code(11, 5, 2)


def counted(code, signal, background, taps, cursor=0, interleaver="none"):
    (point,) = eppm.ber_sweep(
        code=code,
        signal=signal,
        background=background,
        taps=taps,
        cursor=cursor,
        interleaver=interleaver,
        errors=3000,
    ).points
    return point


@pytest.mark.parametrize(
    ("right", "wrong"), [(3, 0), (0, 0), (5, 2), (2, 5), (300, 100), (90, 1), (4000, 2500)]
)
def test_pairwise_errors_match_a_direct_sum(right, wrong):
    counts = np.arange(6000)
    a, b = stats.poisson(right), stats.poisson(wrong)
    direct = b.pmf(counts) @ (a.cdf(counts - 1) + a.pmf(counts) / 2)
    assert pairwise_error(right, wrong)[0] == pytest.approx(direct, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("code", "signal", "background", "taps", "cursor", "order"),
    [
        (CODE, 8, 2, [1], 0, list(range(11))),
        (Code.ppm(4), 9, 0, [1], 0, list(range(4))),
        (CODE, 16, 4, [1, 0.5, 0.25], 0, list(range(11))),
        (CODE, 16, 4, [1, 0.5, 0.25], 0, [0, 1, 2, 3, 5, 4, 8, 10, 9, 6, 7]),
        (Code(7, 3, 1), 30, 4, [0.3, 1, 0.2] + [0.02] * 30, 1, [0, 2, 1, 5, 3, 6, 4]),
    ],
)
def test_the_bounds_enclose_the_simulation(code, signal, background, taps, cursor, order):
    point = counted(code, signal, background, taps, cursor, order)
    upper = eppm.union_bound(code, signal, background, taps, cursor=cursor, permutation=order)
    assert point["ser_low"] * 0.97 < upper < 2.1 * point["ser"]
    assert 0 < eppm.lower_bound(code, signal, background, taps, cursor=cursor) < point["ser"]


def test_the_union_bound_is_exact_for_two_symbols():
    point = counted(Code.ppm(2), 6, 1, [1, 0.4, 0.3])
    assert eppm.union_bound(Code.ppm(2), 6, 1, [1, 0.4, 0.3]) == pytest.approx(
        point["ser"], rel=0.06
    )


def test_the_papers_bound_holds_for_one_echo_and_fails_on_a_wide_channel():
    narrow, wide = (
        (CODE, 12, 4, [1, 0.5]),
        (Code(7, 3, 1), 80, 4, [1, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25]),
    )
    assert eppm.paper_lower_bound(*narrow) < counted(*narrow, interleaver="margin")["ser_low"]
    assert eppm.paper_lower_bound(*wide) > counted(*wide)["ser_high"] > eppm.lower_bound(*wide)
