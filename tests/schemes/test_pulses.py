# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import plain
import pytest
from gnuradio import eppm
from gnuradio.eppm import Code, Multilevel
from scipy import signal


@pytest.mark.parametrize("v", [1, 3, 154])
def test_the_bessel_pulse_matches_scipy(v):
    system = signal.bessel(6, 1, analog=True, norm="delay")
    _, step = signal.step(system, T=np.linspace(0, 1.921, v + 1))
    assert np.allclose(eppm.bessel_pulse(v), v * np.diff(step) / step[-1], atol=3e-3)
    assert eppm.bessel_pulse(v).sum() == pytest.approx(v)


def test_times_and_powers_may_be_written_with_units():
    code = eppm.Code(7, 3, 1)
    assert eppm.overlapped_rate(code, 3, "20ns") == pytest.approx(np.log2(7) * 3 / (20e-9 * 9))
    assert eppm.overlapped_distance(code, 1, "20 ns", "40uW") == pytest.approx(
        8e-13 * 2**0.5, abs=0
    )


def test_the_longest_bessel_pulse_is_light_that_fades_out():
    pulse = eppm.bessel_pulse(1024)
    assert pulse.min() >= 0 and pulse[-1] < 1e-3 * pulse.max()


@pytest.mark.parametrize("kind", ["I", "II", "II+idle"])
@pytest.mark.parametrize("v", [1, 2, 3, 9])
def test_overlapped_figures_match_the_waveforms(kind, v):
    code, order = Code(7, 3, 1), [0, 2, 1, 5, 3, 6, 4]
    scheme = Multilevel(code, 3, kind)
    light = plain.overlap(plain.multilevel_symbols(code, 3, kind)[:, order], np.ones(v))
    assert eppm.led_count(scheme, v, permutation=order) == round(3 * light.max())
    assert eppm.overlapped_papr(scheme, v, permutation=order) == pytest.approx(
        light.max() / light.mean()
    )


def test_the_papers_formulas():
    code = Code(35, 17, 8)
    assert eppm.overlapped_rate(code, 154, 20e-9) == pytest.approx(210.1e6, rel=1e-3)
    assert eppm.overlapped_rate(Multilevel(code, 2, "I"), 5, 1.0) == pytest.approx(
        math.log2(595) * 5 / 39
    )
    assert (eppm.led_count(code, 154), eppm.led_count(Code(7, 3, 1), 3)) == (17, 2)
    assert eppm.overlapped_papr(code, 154) == pytest.approx(188 / 154)
    assert eppm.overlapped_distance(code, 154, 2.0, 5.0) == pytest.approx(10 * 3 / (154 * 17))
