# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter against the documented format, and both ends against stored recordings."""

import wave
from pathlib import Path

import numpy as np
import pytest
from gnuradio import eppm
from hypothesis import given, settings
from hypothesis import strategies as st
from packets import reference
from packets.rig import payloads, receive, transmit

PERMUTATION = [0, 1, 2, 3, 5, 4, 8, 10, 9, 6, 7]
TEXT = b"Light is the only link"
RECORDINGS = {
    "default": {},
    "no-fec": {"fec": False},
    "dimmed": {"dimming": 0.2},
    "bright": {"dimming": 0.9},
    "multilevel": {"scheme": eppm.Multilevel(eppm.Code(11, 5, 2), 10, "II")},
    "overlapped": {"overlap": 3, "permutation": PERMUTATION, "dimming": 0.3},
}


def slots_of(payload, scheme=None, **options):
    return transmit([payload], scheme, 2, amplitude=0.5, **options)[2 * reference.GUARD :: 2] * 2


def starts_with(slots, expected):
    np.testing.assert_allclose(slots[: len(expected)], expected, atol=1e-6)


@settings(max_examples=10)
@given(st.binary(max_size=300), st.booleans())
def test_a_frame_is_as_documented(payload, fec):
    starts_with(slots_of(payload, fec=fec), reference.frame(payload, fec=int(fec)))


@pytest.mark.parametrize(
    ("dimming", "fields"),
    [(0.1, {"fill": 3631, "weight": 2}), (0.8, {"fill": 1769, "lit": 1, "weight": 25})],
)
def test_compensation_is_as_documented(dimming, fields):
    slots = slots_of(TEXT, eppm.Code(11, 5, 2), dimming=dimming)
    starts_with(slots, reference.frame(TEXT, **fields))


def test_interleaved_overlap_is_as_documented():
    words = reference.shifts(11, reference.OFFSETS)[:8, PERMUTATION]
    table = np.array([np.convolve(word, np.ones(3)) for word in words]) / 3
    slots = slots_of(TEXT, overlap=3, permutation=PERMUTATION, dimming=0.25)
    starts_with(slots, reference.frame(TEXT, table, permuted=1, overlap=2, fill=551, weight=7))


@pytest.mark.parametrize("name", RECORDINGS)
def test_version_1_recordings(name):
    with wave.open(str(Path(__file__).parent / "vectors" / f"v1-{name}.wav")) as file:
        stored = np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32768
    options = RECORDINGS[name]
    assert receive(stored, 2, permutation=options.get("permutation")).payloads == [TEXT]
    np.testing.assert_allclose(transmit([TEXT], samples_per_slot=2, **options), stored, atol=1e-4)


def test_the_header_names_every_standard_code():
    codes = [code for code in eppm.catalogue() if code.q < 140 or code.q == 1023]
    codes += [eppm.Code.ppm(2), eppm.Code.ppm(1024), eppm.Code.ppm(5).complement()]
    sent = payloads(len(codes), 3)
    samples = [transmit([p], code, 2) for p, code in zip(sent, codes, strict=True)]
    assert receive(np.concatenate(samples), 2).payloads == sent


@pytest.mark.parametrize("fec", [False, True])
@pytest.mark.parametrize(
    ("code", "n", "kind", "overlap"),
    [
        ((7, 3, 1), 3, "I", 1),
        ((7, 3, 1), 3, "II", 4),
        ((7, 3, 1), 3, "II+idle", 1),
        ((11, 5, 2), 10, "II", 1),
        ((11, 5, 2), 6, "II+idle", 1),
        ((35, 17, 8), 8, "I", 1),
        ((35, 17, 8), 1, "I", 154),
    ],
)
def test_multilevel_and_overlap_are_learnt_from_the_header(code, n, kind, overlap, fec):
    scheme = eppm.Multilevel(eppm.Code(*code), n, kind)
    order = np.random.default_rng(0).permutation(code[0])
    sent = payloads(2, 200)
    samples = transmit(sent, scheme, fec=fec, overlap=overlap, permutation=order)
    assert receive(3 - samples, permutation=order).payloads == sent


def test_what_the_header_cannot_carry_must_be_given():
    code = eppm.Code.from_offsets(7, [(offset + 1) % 7 for offset in eppm.Code(7, 3, 1).offsets])
    own, permuted = transmit([TEXT], code), transmit([TEXT], permutation=PERMUTATION)
    assert receive(own, scheme=code).payloads == [TEXT]
    assert receive(own).counts == receive(permuted).counts == (1, 1, 0)
    assert receive(permuted, permutation=PERMUTATION[::-1]).counts == (1, 0, 1)


@pytest.mark.parametrize(
    "fields", [{"version": 2}, {"fec": 2}, {"k": 0}, {"k": 11}, {"q": 16, "k": 6}, {"n": 1}]
)
def test_a_header_that_cannot_be_followed_is_bad(fields):
    result = receive(np.repeat(reference.frame(TEXT, **fields), 4))
    assert (result.payloads, result.counts) == ([], (1, 1, 0))


any_fields = st.fixed_dictionaries(
    {"weight": st.integers(1, 30)},
    optional={
        name: st.integers(0, 2**bits - 1)
        for name, (bits, _) in reference.FIELDS.items()
        if name not in ("version", "weight")
    },
)


@settings(max_examples=25)
@given(st.lists(any_fields, min_size=4, max_size=8))
def test_no_header_costs_the_next_packet(headers):
    slots = [part for h in headers for part in (reference.opening(**h), reference.frame(TEXT))]
    result = receive(np.repeat(np.concatenate(slots), 2), 2)
    assert result.payloads == [TEXT] * len(headers)
    assert result.counts[0] == 2 * len(headers) == len(headers) + sum(result.counts[1:])
