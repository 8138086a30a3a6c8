# SPDX-License-Identifier: GPL-3.0-or-later
import copy
import csv
import hashlib
import json
import pickle
import subprocess
import sys

import numpy as np
import plain
import pytest
from gnuradio import eppm
from gnuradio.eppm import Code
from helpers import assert_one_line_error
from hypothesis import given
from hypothesis import strategies as st


def test_every_catalogued_code_has_the_difference_property():
    for code in eppm.catalogue():
        first = np.isin(np.arange(code.q), code.offsets)
        shared = np.fft.irfft(np.abs(np.fft.rfft(first)) ** 2, code.q).round()
        assert shared.tolist() == [code.k] + [code.lam] * (code.q - 1)


def test_the_sets_never_change():
    """They are part of the air format."""
    listing = json.dumps([[code.q, code.offsets] for code in eppm.catalogue()])
    assert hashlib.sha256(listing.encode()).hexdigest()[:24] == "fcd25e36a3a9ab3e6e298e83"


def test_every_listed_parameter_set_is_built(data):
    with open(data / "codes/parameters.csv") as table:
        rows = [(int(row["q"]), int(row["k"]), int(row["lambda"])) for row in csv.DictReader(table)]
    assert [(c.q, c.k, c.lam) for c in eppm.catalogue() if c.duty < 0.5] == rows


def test_published_sets_are_accepted(data):
    for entry in json.loads((data / "codes/published.json").read_text()):
        code = Code.from_offsets(entry["v"], entry["set"])
        assert (code.k, code.lam) == (entry["k"], entry["lambda"])


@pytest.mark.parametrize("q", plain.OFFSETS)
def test_the_usual_codes_have_the_usual_offsets(q):
    code = Code(q, q // 2, q // 4)
    assert list(code.offsets) == plain.OFFSETS[q]
    assert np.array_equal(code.codewords, plain.codewords(q, plain.OFFSETS[q]))
    assert (code.size, code.length, code.duty) == (q, q, code.k / q)
    assert code.papr == pytest.approx(q / code.k)


def test_complements_and_ppm():
    assert Code(13, 4, 1).complement() == Code(13, 9, 6)
    assert np.array_equal(Code(13, 9, 6).codewords, 1 - Code(13, 4, 1).codewords)
    assert np.array_equal(Code.ppm(16).codewords, np.eye(16))
    assert np.array_equal(Code(16, 15, 14).codewords, 1 - np.eye(16))


@given(st.floats(0.001, 0.999))
def test_for_dimming_picks_the_nearest(duty):
    from gnuradio.eppm.schemes.difference_sets import known

    assert abs(Code.for_dimming(duty).duty - duty) == min(abs(k / q - duty) for q, k, _ in known())


def test_a_tolerance_gives_a_shorter_code():
    assert Code.for_dimming(0.5, tolerance=0.05) == Code(11, 5, 2)


@pytest.mark.parametrize(
    "scheme",
    [
        Code(7, 3, 1),
        Code.from_offsets(7, [0, 1, 3]),
        eppm.Multilevel(Code(7, 3, 1), 2, "I"),
        eppm.OOK(),
        eppm.PAM(4),
        eppm.VPPM(0.3),
    ],
    ids=repr,
)
def test_schemes_are_values(scheme):
    for other in (
        pickle.loads(pickle.dumps(scheme)),
        copy.deepcopy(scheme),
        eval(repr(scheme), vars(eppm)),
    ):
        assert other == scheme and hash(other) == hash(scheme)
        assert np.array_equal(eppm.encode(other, [0, 1]), eppm.encode(scheme, [0, 1]))
    assert scheme != Code(11, 5, 2)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Code(16, 6, 2), r"no cyclic.*\(15,7,3\)"),
        (lambda: Code(36, 15, 6), r"no cyclic.*\(35,17,8\)"),
        (lambda: Code(11, 5, 3), r"K\(K-1\)"),
        (lambda: Code(10**9, 3, 1), "Q must be"),
        (lambda: Code(7.5, 3, 1), "Q must be"),
        (lambda: Code(7, 7, 7), "K must be"),
        (lambda: Code.ppm(1), "Q must be"),
        (lambda: Code.from_offsets(7, [0, 1, 2]), "not a cyclic difference set"),
        (lambda: Code.from_offsets(7, [1, 1, 2]), "repeated"),
        (lambda: Code.from_offsets(7, [1, 2, 11]), "offset"),
        (lambda: Code.from_offsets(7, [1, 2, 4.5]), "whole"),
        (lambda: Code.from_offsets(7, []), "number of offsets"),
        (lambda: Code.for_dimming(float("nan")), "duty"),
    ],
)
def test_bad_codes_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_importing_builds_no_code_and_needs_no_earlier_import():
    check = (
        "import sys; from gnuradio import eppm; sets = eppm.schemes.difference_sets\n"
        "print(sets.offsets.cache_info().misses, {'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "0 set()\n"


def test_the_codes_command(cli):
    assert "11,5,2          45.5%   2.200     0.3145" in cli("codes").stdout
    (picked,) = json.loads(cli("codes", "--dimming", "5.25%", "--json").stdout)["codes"]
    assert (picked["q"], picked["k"]) == (381, 20)
    assert_one_line_error(cli("codes", "--dimming", "25"), "between 0 and 1")
