# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.eppm.files.quantities import format_quantity, parse_quantity
from gnuradio.eppm.lab.model.values import read_values
from hypothesis import given
from hypothesis import strategies as st


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("40uW", "W", 40e-6),
        ("40 µW", "W", 40e-6),
        ("40\u00a0μW", "W", 40e-6),
        ("-30dBm", "W", 1e-6),
        ("20ns", "s", 20e-9),
        ("200M", "bit/s", 2e8),
        ("200 Mbps", "bit/s", 2e8),
        ("650nm", "m", 650e-9),
        ("650e-9 m", "m", 650e-9),
        ("25%", "", 0.25),
        ("1_000", "", 1000),
        ("0.5 fJ", "J", 5e-16),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-12, abs=0)


@given(st.floats(1e-17, 1e14))
def test_a_formatted_quantity_reads_back(value):
    assert parse_quantity(format_quantity(value, "W"), "W") == pytest.approx(value, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("name", "text", "values"),
    [
        ("power", "5:30nW:6", np.arange(5, 31, 5) * 1e-9),
        ("power", "5nW:30:2", [5e-9, 30e-9]),
        ("power", "0:30 nW:2", [0, 30e-9]),
        ("power", "5e-9:30nW:2", [5e-9, 30e-9]),
        ("power", "0.000000005:30nW:2", [5e-9, 30e-9]),
        ("power", "500nW:2uW:2", [5e-7, 2e-6]),
        ("power", "-50dBm:-30dBm:3", [1e-8, 1e-7, 1e-6]),
        ("power", "-50:-30dBm:3", [1e-8, 1e-7, 1e-6]),
        ("power", "0:10dBm:2", [1e-3, 1e-2]),
        ("bit_rate", "100:500M:2", [1e8, 5e8]),
        ("spread", "0.5:2ns:2", [5e-10, 2e-9]),
        ("thermal_noise", "1:3pA/sqrt(Hz):2", [1e-12, 3e-12]),
        ("signal", "1:10k:3:log", [1, 100, 10_000]),
        ("snr", "-6:0dB:3", [-6, -3, 0]),
        ("timing_error", "-0.3:0.1:5", [-0.3, -0.2, -0.1, 0, 0.1]),
        ("at", "1:2:2, 500mm ,0.8", [(1, 0.5, 0.8), (2, 0.5, 0.8)]),
    ],
)
def test_ranges(name, text, values):
    np.testing.assert_allclose(read_values(name, text), values, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "given", "cause"),
    [
        ("power", "5:30mW:6", "both ends"),
        ("efficiency", "10:50%:3", "both ends"),
        ("power", ["5", "10", "20nW"], "give each a unit"),
        ("at", "1,2", "X,Y,Z"),
        ("at", "0:1:999,0:1:999,1", "more than"),
        ("snr", float("nan"), "finite"),
    ],
)
def test_values_in_doubt_are_refused(name, given, cause):
    with pytest.raises(ValueError, match=cause):
        read_values(name, given)
