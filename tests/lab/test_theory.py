# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm import Code
from gnuradio.eppm.lab.model.bounds import enclose, pairwise_error
from hypothesis import given
from hypothesis import strategies as st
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


def test_the_lower_bound_is_left_out_where_it_does_not_hold():
    assert eppm.lower_bound(Code.ppm(2), 6, 2, [1, 3]) == 0
    assert "lower_bound" not in counted(Code.ppm(2), 6, 2, [1, 3])


@given(
    st.sampled_from([Code.ppm(2), Code.ppm(3), Code.ppm(4), Code(7, 3, 1)]),
    st.lists(st.floats(0, 3), min_size=1, max_size=4),
    st.floats(0.5, 100),
    st.floats(0, 20),
)
def test_the_lower_bound_is_never_above_the_likeliest_pairwise_error(code, echoes, signal, dark):
    taps = np.array([1, *echoes])
    sure = enclose(code.codewords.astype(float), code.q, taps, 0, signal, dark).low
    assert eppm.lower_bound(code, signal, dark, taps) <= sure * (1 + 1e-6)


def test_the_union_bound_follows_the_alphabet(points):
    (point,) = points(
        "--code ppm:3 --taps 1,0,0.9 --signal 30 --background 1 --alphabet data --symbols 50k"
    )
    assert point["ser_low"] < point["union_bound"] < 1.3 * point["ser"]


@pytest.mark.parametrize("bound", [eppm.union_bound, eppm.lower_bound, eppm.paper_lower_bound])
def test_the_bounds_take_arrays(bound):
    grid = bound(CODE, np.array([[4], [8]]), [1, 2, 3], [1, 0.3])
    assert grid.tolist() == [[bound(CODE, s, b, [1, 0.3]) for b in (1, 2, 3)] for s in (4, 8)]
    with pytest.raises(ValueError, match="signal must be finite"):
        bound(CODE, [4, -1], 2)


@pytest.mark.parametrize("code", ["11,5,2", "ppm:4", "ook", "pam:4", "pam:5", "vppm:0.25"])
def test_gaussian_noise_gives_the_closed_forms(points, code):
    for point in points(f"--code {code} --ebn0 2 --receiver correlator ml --symbols 100k"):
        assert point["ser"] == pytest.approx(point["ser_theory"], rel=0.06)
        assert point["ber"] == pytest.approx(point["ber_theory"], rel=0.06)


def test_the_closed_forms_are_the_textbooks(points):
    ook, ppm, pam = points("--code ook ppm:2 pam:4 --ebn0 12 --symbols 1")
    ratio = 10**1.2
    # Less its mean, OOK is antipodal, and so is 2-PPM.
    for point in (ook, ppm):
        assert point["ber_theory"] == pytest.approx(stats.norm.sf(np.sqrt(2 * ratio)), rel=1e-6)
    assert pam["ser_theory"] == pytest.approx(1.5 * stats.norm.sf(np.sqrt(0.8 * ratio)), rel=1e-6)
    assert (ook["snr"], ppm["snr"]) == pytest.approx((15.0103, 12), abs=1e-4)


@pytest.mark.parametrize(("kind", "snr"), [("I", 7), ("II", 11)])
def test_multilevel_symbols_have_a_union_bound_in_gaussian_noise(points, kind, snr):
    (point,) = points(f"--code 7,3,1:{kind}:3 --snr {snr} --symbols 400k")
    assert 0 < point["ser_low"] < point["union_bound"] < 1.5 * point["ser_high"]


def test_the_snr_is_that_of_the_light_that_arrives(command, tmp_path):
    (tmp_path / "in").write_bytes(b"")
    report = command("simulate in --json --code 7,3,1:II:2 --overlap 3 --taps 0.2,0.5,0.1 --snr 6")
    scheme = eppm.Multilevel(Code(7, 3, 1), 2, "II")
    slots = eppm.encode(scheme, np.random.default_rng(0).integers(scheme.size, size=50_000))
    light = np.convolve(
        np.pad(slots, ((0, 0), (0, 2))).ravel(), np.convolve([1] * 3, [0.2, 0.5, 0.1])
    )
    noise = json.loads(report.stdout)["receiver_noise"]
    assert light.var() / noise**2 == pytest.approx(10**0.6, rel=0.01)


@pytest.mark.parametrize("right", [0, 1e-9, 0.3, 43, 172])
@pytest.mark.parametrize("wrong", [0, 1e-30, 1e-4, 0.99, 1])
def test_a_pairwise_error_holds_for_the_faintest_light(right, wrong):
    counts = np.arange(1, 200)
    plain = stats.poisson.pmf(counts, wrong) @ stats.poisson.cdf(counts - 1, right)
    assert pairwise_error(right, wrong, 0)[0] == pytest.approx(plain, rel=1e-6, abs=1e-290)
