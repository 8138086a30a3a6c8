# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import plain
import pytest
from gnuradio import eppm
from gnuradio.eppm import PAM, VPPM, Code, Multilevel
from helpers import random_symbols
from hypothesis import given
from hypothesis import strategies as st

CODES = [
    *plain.TABLE_I,
    (19, 9, 4),
    (2, 1, 0),
    (3, 2, 1),
    (16, 1, 0),
    (11, 6, 3),
    (381, 361, 342),
    (1023, 511, 255),
]
SCHEMES = [
    Code(11, 5, 2),
    Code(35, 18, 9),
    PAM(4),
    VPPM(0.3),
    *(Multilevel(Code(7, 3, 1), 3, kind) for kind in ("I", "II", "II+idle")),
]


@pytest.mark.parametrize("parameters", CODES, ids=str)
def test_the_correlator_matches_a_matrix_product(parameters, simd):
    code, rng = Code(*parameters), np.random.default_rng(0)
    words = plain.codewords(code.q, code.offsets)
    gamma = code.lam / (code.k - code.lam)
    for n in (0, 1, 15, 16, 17, 100):
        counts = rng.poisson(0.7, (n, code.q)).astype(np.float32)  # with many ties
        assert np.array_equal(eppm.decode(code, counts), (counts @ words.T).argmax(axis=1))
        z = counts @ words.T - gamma * counts @ (1 - words).T
        assert np.allclose(eppm.correlate(code, counts.ravel()), z, atol=1e-3)
        symbols = random_symbols(code, n)
        assert np.array_equal(eppm.encode(code, symbols), words[symbols])


@pytest.mark.parametrize("parameters", CODES, ids=str)
def test_decisions_on_real_numbers_match(parameters, simd):
    code = Code(*parameters)
    volts = np.random.default_rng(1).normal(size=(300, code.q)).astype(np.float32) - 3
    products = volts @ plain.codewords(code.q, code.offsets).T
    assert np.array_equal(eppm.decode(code, volts), products.argmax(axis=1))


def awkward_stream(code, kind, n):
    rng = np.random.default_rng(2)
    light = eppm.encode(code, random_symbols(code, n))
    noise = rng.normal(size=light.shape)
    if kind == "fading":
        return (light + 2 * noise) * np.geomspace(1e-6, 1e6, n)[:, None] ** rng.choice([-1, 1])
    if kind == "near ties":
        return light + np.roll(light, 1, axis=1) + 2e-3 * noise
    if kind == "wild":
        noise.flat[rng.integers(noise.size, size=12)] = [np.nan, np.inf, -np.inf, 1e38, -9, 1e4] * 2
    return {"dark": rng.poisson(0.1 * light + 0.02), "offset": 3e4 + noise}.get(kind, noise)


@pytest.mark.parametrize("kind", ["noise", "dark", "offset", "fading", "near ties", "wild"])
@pytest.mark.parametrize("parameters", [(35, 17, 8), (109, 28, 7), (57, 49, 42)], ids=str)
def test_a_long_array_is_decided_as_its_short_pieces_are(parameters, kind, simd):
    """Only a long one is screened in 16 bits."""
    code = Code(*parameters)
    slots = awkward_stream(code, kind, 2200).astype(np.float32)
    decided = eppm.decode(code, slots)
    pieces = [eppm.decode(code, piece) for piece in np.split(slots, 22)]
    assert np.array_equal(decided, np.concatenate(pieces))
    if kind in ("noise", "dark"):
        products = slots @ plain.codewords(code.q, code.offsets).T
        assert np.array_equal(decided, products.argmax(axis=1))


def test_z_is_a_single_peak_on_the_background():
    code = Code(13, 4, 1)
    assert np.allclose(eppm.correlate(code, 7 * code.codewords + 2), 7 * 4 * np.eye(13) + 2)


@pytest.mark.parametrize("scheme", SCHEMES, ids=str)
@given(values=st.lists(st.floats(width=32), min_size=1, max_size=40))
def test_any_floats_give_valid_symbols(scheme, simd, values):
    symbols = eppm.decode(scheme, np.resize(np.float32(values), 20 * scheme.length))
    assert symbols.min() >= 0 and symbols.max() < scheme.size


@pytest.mark.parametrize("kind", ["I", "II", "II+idle"])
@pytest.mark.parametrize(
    ("code", "n"),
    [
        (Code(7, 3, 1), 1),
        (Code(7, 3, 1), 4),
        (Code(7, 4, 2), 2),
        (Code(11, 5, 2), 3),
        (Code.ppm(5), 3),
    ],
    ids=str,
)
def test_multilevel_matches_exhaustive_least_squares(code, n, kind):
    scheme, table = Multilevel(code, n, kind), plain.multilevel_symbols(code, n, kind)
    assert np.allclose(eppm.encode(scheme, np.arange(scheme.size)), table)
    assert scheme.duty == pytest.approx(table.mean())
    assert scheme.papr == pytest.approx(table.max() / table.mean())
    means = 12 * table + 2  # whole numbers, so that ties are exact
    counts = np.random.default_rng(2).poisson(means[random_symbols(scheme, 1500)])
    errors = ((counts[:, None] - means.round()) ** 2).sum(axis=2)
    assert np.array_equal(eppm.decode(scheme, counts, 12, 2), errors.argmin(axis=1))


@pytest.mark.parametrize(
    ("code", "n", "kind", "size"),
    [
        (Code(11, 5, 2), 10, "II", 184_756),
        (Code(11, 5, 2), 10, "II+idle", 352_716),
        (Code(35, 17, 8), 13, "I", 1_476_337_800),
        (Code(1023, 511, 255), 1021, "I", 522_753),
        (Code(7, 3, 1), 100, "II", 1_705_904_746),
    ],
    ids=str,
)
def test_large_constellations_round_trip(code, n, kind, size):
    scheme = Multilevel(code, n, kind)
    symbols = np.append(random_symbols(scheme, 30), [0, size - 1])
    assert scheme.size == size
    assert np.array_equal(eppm.decode(scheme, n * eppm.encode(scheme, symbols) + 3, n, 3), symbols)


@given(st.integers(2, 64))
def test_pam_decides_the_nearest_level(levels):
    light = eppm.encode(PAM(levels), np.arange(levels)).ravel()
    assert np.allclose(np.sort(light), np.linspace(0, 1, levels))
    volts = np.random.default_rng(levels).uniform(0, 20, 200).astype(np.float32)
    nearest = np.abs(volts[:, None] - (10 * light + 5)).argmin(axis=1)
    assert np.array_equal(eppm.decode(PAM(levels), volts, 10, 5), nearest)


def test_the_baselines_waveforms():
    assert eppm.encode(PAM(8), np.arange(8)).ravel().argsort().tolist() == [0, 1, 3, 2, 6, 7, 5, 4]
    assert eppm.encode(eppm.OOK(), [0, 1]).tolist() == [[0], [1]]
    assert eppm.encode(VPPM(0.75), [0, 1]).tolist() == [[1, 1, 1, 0], [0, 1, 1, 1]]
    assert eppm.decode(VPPM(0.75), [5, 9, 0, 4, 4, 9, 0, 5]).tolist() == [0, 1]
    assert (VPPM(1 / 3).length, VPPM(0.001).length, VPPM(0.3).length) == (3, 501, 10)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda code: eppm.decode(code, np.zeros(15)), "15 slots are not a whole number"),
        (lambda code: eppm.decode(code, np.zeros((7, 2))), "shape"),
        (lambda code: eppm.decode(code, np.zeros(7, complex)), "real"),
        (lambda code: eppm.decode(code, np.zeros(7), signal=np.nan), "signal"),
        (lambda code: eppm.decode(code, np.zeros(7), background=-1), "background"),
        (lambda code: eppm.encode(code, np.int32([0, 7])), "symbol 7 at position 1"),
        (lambda code: eppm.encode(code, [2**32]), "symbol 4294967296"),
        (lambda code: eppm.encode(code, [1.5]), "symbol 1.5"),
        (lambda code: Multilevel(code, 7, "I"), "n must be"),
        (lambda code: Multilevel(code, 200, "II"), "int32"),
        (lambda code: Multilevel(code, 2, "III"), "kind"),
        (lambda code: PAM(1), "levels"),
        (lambda code: VPPM(1.0), "duty"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(Code(7, 3, 1))
