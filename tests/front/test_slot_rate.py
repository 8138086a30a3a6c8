# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm.link import slot_rate
from gnuradio.eppm.link.slot_rate import find_slot_rate
from hypothesis import given, settings
from hypothesis import strategies as st
from lamp_light import RATE, SWING, noisy, payloads, pwm
from scipy import signal

FORMATS = [1, 2]


def recording(ratio, snr_db=20, sent=(b"first", b"second"), lead=1000, **options):
    light = eppm.modulate_packets(sent, samples_per_slot=ratio, **options)
    return noisy(np.r_[np.zeros(lead), light], np.sqrt(ratio) / 2 * 10 ** (-snr_db / 20))


def assert_found(samples, ratio, within=3e-4, **options):
    assert find_slot_rate(samples, RATE, **options) == pytest.approx(RATE / ratio, rel=within)


@pytest.mark.parametrize("air_format", FORMATS)
@settings(max_examples=12)
@given(ratio=st.floats(2, 50), snr_db=st.sampled_from([2, 30]))
def test_any_ratio(air_format, ratio, snr_db):
    assert_found(5 - recording(ratio, snr_db, air_format=air_format), ratio)


@pytest.mark.parametrize(("ratio", "pace"), [(1.2, 1), (1.5, 8), (3.3, 64), (7.3, 4)])
def test_the_slots_are_found_and_not_the_chips(ratio, pace):
    assert_found(recording(ratio, air_format=2, pace=pace), ratio)


@pytest.mark.parametrize("air_format", FORMATS)
@pytest.mark.parametrize("ratio", [3.96, 4.04, 2000.5])
def test_a_clock_that_is_off_and_a_scope(ratio, air_format):
    assert_found(recording(ratio, sent=[b"hello"], fec=False, air_format=air_format), ratio)


@pytest.mark.parametrize("air_format", FORMATS)
@pytest.mark.parametrize(("ratio", "hertz"), [(4.04, 1500), (17, 203)])
def test_beside_a_lamp(ratio, hertz, air_format):
    clean = recording(ratio, air_format=air_format)
    assert_found(clean + 30 * SWING * pwm(len(clean), hertz, 0.3), ratio)


def test_light_too_smooth_to_show_its_edges(monkeypatch):
    monkeypatch.setattr(slot_rate, "_suggested_ratios", lambda octave: {})
    assert_found(signal.lfilter(*signal.bessel(6, 0.07, norm="mag"), recording(10, 30)), 10)


def test_a_late_burst_among_samples_that_are_not_numbers():
    samples = recording(9.1, 5, lead=1_000_000)
    samples[[5, 70_000]] = np.nan, np.inf
    assert_found(samples, 9.1)


def test_a_header_is_enough():
    assert_found(recording(3.3, sent=payloads(1, 2000))[:40_000], 3.3, within=0.003)


def test_a_permutation_is_passed_on():
    order = list(range(10, -1, -1))
    assert_found(recording(7, permutation=order), 7, permutation=order)


def test_a_long_recording_is_read_in_a_few_stretches(monkeypatch):
    monkeypatch.setattr(slot_rate, "_SPAN", 30_000)
    end, reads = recording(2.5), []

    class Long:
        def __len__(self):
            return 10**12

        def __getitem__(self, part):
            reads.append(part.stop - part.start)
            return end if part.stop >= len(self) else np.zeros(1000)

    assert_found(Long(), 2.5)
    assert reads == [30_000] * 4


@pytest.mark.parametrize(
    "samples", [np.zeros(0), np.ones(7), np.full(3000, np.nan), noisy(np.zeros(50_000))], ids=len
)
def test_nothing_is_found_in_nothing(samples):
    assert find_slot_rate(samples, RATE) is None


def test_complex_samples_are_refused():
    with pytest.raises(ValueError, match="real"):
        find_slot_rate(np.zeros(9, complex), RATE)
