# SPDX-License-Identifier: GPL-3.0-or-later
"""SoapySDR radios, which the loopback driver imitates. No test looks for hardware."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.eppm.link.carrier import tuning_offset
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


def in_force(direction):
    """The sample rate, frequency, bandwidth and gain that the driver was left with."""
    return np.loadtxt(f"air.{direction}")


@pytest.mark.parametrize(
    ("model", "carrier", "rate"),
    [("hackrf", 5e6, 2e6), ("plutosdr", 70e6, 1e6), ("lime", 12e6, 1e6)],
)
def test_a_radio_sends_the_whole_file_on_the_carrier(
    run, here, message, radio, model, carrier, rate
):
    run("send", "in", "--to", radio(model), "--carrier", carrier, "--gain", 30)
    used, centre, _, gain = in_force("tx")
    assert (used, gain) == (rate, 30)
    assert 200e3 < abs(carrier - centre) <= rate / 4
    air = np.fromfile("air", np.complex64)[: int(rate / 2)]
    light = air * np.exp(-2j * np.pi * (carrier - centre) / rate * np.arange(len(air)))
    assert abs(light.mean()) == pytest.approx(0.8 * 5 / 11, rel=0.3)
    np.abs(air).tofile("envelope.f32")
    here(f"receive envelope.f32 --out out --sample-rate {rate} --slot-rate 250k")
    assert Path("out").read_bytes() == message


@pytest.mark.parametrize(
    ("model", "carrier", "slot_rate", "rate"),
    [
        ("rtlsdr", 125e6, 100e3, 1e6),
        ("rtlsdr,direct_samp=2", 3e6, 500e3, 2e6),
        ("hackrf", 125e6, 600e3, 3e6),
        ("lime", 12e6, 250e3, 1e6),
    ],
)
def test_a_radio_receives_beside_the_carrier(
    run, here, message, radio, model, carrier, slot_rate, rate
):
    here(f"send in --to tx.f32 --slot-rate {slot_rate} --sample-rate {rate}")
    light = np.fromfile("tx.f32", "<f4")
    offset = tuning_offset(rate, slot_rate)
    turns = (offset + 0.05 * slot_rate) / rate * np.arange(len(light))
    (0.5 * light * np.exp(2j * np.pi * turns) + 0.1 - 0.2j).astype(np.complex64).tofile("air")
    flags = f"--carrier {carrier} --slot-rate {slot_rate} --gain 20 --timeout 60"
    run("receive", radio(model), "--out", "out", *flags.split())
    assert Path("out").read_bytes() == message
    assert in_force("rx")[[0, 1, 3]].tolist() == [rate, carrier - offset, 20]


@pytest.mark.parametrize(
    ("model", "flags", "cause"),
    [
        ("rtlsdr", "--carrier 125M", "cannot send"),
        ("hackrf", "--carrier 500k", "tunes from 1 MHz"),
        ("hackrf", "--carrier 5M --sample-rate 2.4M", "give 3000000"),
        ("hackrf", "--carrier 5M --gain 70", "takes 0 to 61 dB"),
        ("plutosdr,lowest=325e6", "--carrier 100M", "stayed at 2.4 GHz"),
    ],
)
def test_what_a_radio_cannot_do_is_named(cli, message, radio, model, flags, cause):
    assert_one_line_error(cli("send", "in", "--to", radio(model), *flags.split()), cause)
