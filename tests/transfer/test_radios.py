# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR radios, which the loopback driver imitates. No test looks for hardware."""

from pathlib import Path

import numpy as np
import pytest
from helpers import assert_one_line_error


@pytest.fixture(scope="module")
def driver(plugin):
    return plugin("soapy_loopback", "SoapySDR/Device.hpp", "SoapySDR")


@pytest.fixture
def radio(driver, monkeypatch):
    """SoapySDR loads no module but the loopback, and asks only the driver that is named."""
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(driver.parent))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(driver.parent))
    return lambda model: f"soapy:driver=eppm_loopback,path=air,model={model}"


def test_a_radio_at_baseband(run, message, radio):
    assert "1,050,000 S/s" in run("send", "in", "--to", radio("baseband")).stdout
    air = np.fromfile("air", np.complex64)
    assert not air.imag.any()
    assert 0.5 < air.real.max() < 1
    result = run("receive", radio("baseband,overflows=2"), "--out", "out", "--timeout", 60)
    assert "lost samples 2 times" in result.stderr
    assert Path("out").read_bytes() == message


def test_an_rtl_sdr_in_direct_sampling_reaches_baseband(run, here, message, radio):
    here("send in --to tx.f32 --slot-rate 250k --sample-rate 1M")
    (1j * np.fromfile("tx.f32", "<f4")).astype(np.complex64).tofile("air")
    run("receive", radio("rtlsdr,direct_samp=2"), "--out", "out", "--timeout", 60)
    assert Path("out").read_bytes() == message


@pytest.mark.parametrize(
    ("model", "lowest"),
    [("rtlsdr", "24 MHz"), ("hackrf", "1 MHz"), ("plutosdr", "70 MHz"), ("lime", "100 kHz")],
)
def test_a_radio_that_does_not_reach_baseband(cli, message, radio, model, lowest):
    assert_one_line_error(cli("receive", radio(model), "--out", "out"), lowest, "--carrier")
