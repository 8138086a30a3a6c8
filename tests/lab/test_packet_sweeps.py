# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import eppm
from helpers import assert_one_line_error
from scipy import stats


def test_the_simplest_form(points):
    lost, clean = points("--packet-size 200 --snr -7 2 --packets 40")
    assert (lost["packets"], lost["packet_errors"], lost["goodput"]) == (40, 40, 0)
    assert (clean["packets"], clean["packet_errors"]) == (40, 0)
    assert clean["reported_snr"] == pytest.approx(2, abs=0.3)
    # Guards, preamble and header; then 204 bytes and a tail at rate 1/2, three bits to 11 slots.
    slots = 2 * 32 + 191 + 1581 + 11 * np.ceil(2 * (204 * 8 + 6) / 3)
    assert clean["goodput"] == pytest.approx(1600 / slots * 11 * 200e6 / np.log2(11), rel=0.01)


def test_packets_without_fec_are_lost_as_their_symbols_say(points):
    (point,) = points("--code 7,3,1 --snr 4.5 --packet-size 50 --no-fec --packets 400")
    # Four of the symbols are in use, each √(2 (K - λ)) swings from the other three.
    deviation = np.sqrt(3 / 7 * 4 / 7 / 10**0.45)
    ideal = 1 - (1 - 3 * stats.norm.sf(1 / deviation)) ** (54 * 4)
    assert point["per"] == pytest.approx(ideal, abs=0.06)


def test_photons_and_echoes_reach_packets_as_they_reach_symbols(points):
    rest = "--packet-size 20 --packets 20 --samples-per-slot 2 6"
    for point in points(f"{rest} --clock-offset 0 --signal 40 --background 60 --receiver-noise 10"):
        expected = 40**2 / 4 / (60 + 20 + 10**2)
        assert point["reported_snr"] == pytest.approx(10 * np.log10(expected), abs=0.5)
    for plain, echoed in zip(
        *(points(f"{rest} --snr 15 --taps {t}") for t in ("1", "1,0,0.7")), strict=True
    ):
        assert echoed["reported_snr"] < plain["reported_snr"] - 1 and not echoed["packet_errors"]


def test_the_clock_offset_is_real(points):
    counted = points(
        "--packet-size 99 --snr 9 --packets 5 --clock-offset -4000 4000 30000 --samples-per-slot 2"
    )
    assert [point["packet_errors"] for point in counted] == [0, 0, 5]


@pytest.mark.parametrize(
    "flags",
    [
        "--code 7,3,1:II:3 --snr 20 --compression 0.1",
        "--code 35,17,8 --overlap 3 --power 40uW --slot-rate 30M --led-bandwidth 41MHz "
        "--led-model bessel-uncut",
        "--taps 1,0.5 --interleaver margin --effort 0.1 --dimming 30%",
    ],
)
def test_other_modes_arrive(points, flags):
    assert points(f"--packet-size 30 --packets 4 {flags}")[0]["packet_errors"] == 0


def test_packets_stop_resume_and_plot_like_any_sweep(tmp_path):
    link = {"packet_size": 30, "errors": 10, "packets": 60, "checkpoint": tmp_path / "a.json"}
    eppm.ber_sweep(snr=[-9], workers=1, **link)
    both = eppm.ber_sweep(snr=[-9, -4], workers=3, **link)
    assert both == eppm.SweepResult.load(tmp_path / "a.json")
    assert both == eppm.ber_sweep(snr=[-9, -4], workers=1, **link | {"checkpoint": None})
    assert 10 <= both["packets"][0] < 60
    for y in ("ser", "goodput"):
        both.save(tmp_path / "a.svg", y=y)
        assert {"ser": "Packet error", "goodput": "(Mbit/s)"}[y] in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("0", "packet_size"),
        ("9000", "packet_size"),
        ("9 --code ook", "not OOK"),
        ("9 --receiver ml", "not both"),
        ("9 --fec half", "code rate"),
        ("9 --samples-per-slot 1", "samples_per_slot"),
        ("9 --overlap 4 --pulse bessel", "rectangular"),
        ("9 --y ber", "per or goodput"),
    ],
)
def test_what_packets_cannot_do_is_refused(command, flags, cause):
    assert_one_line_error(command(f"ber --packet-size {flags}"), cause)


def test_each_code_rate_of_the_second_format_has_its_goodput(points):
    counted = points("--packet-size 4000 --air-format 2 --fec 1/2 3/4 none --snr 9 --packets 2")
    uncoded = 200e6 * 3 / np.log2(11)
    shares = [point["goodput"] / uncoded for point in counted]
    assert shares == pytest.approx([1 / 2, 3 / 4, 1], rel=0.03)
