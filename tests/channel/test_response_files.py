# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import scipy.io
from gnuradio import eppm
from hypothesis import given, settings
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("error")

GAINS = np.array([0, 12, 7, 4, 2, 1, 0.5])
TIMES = np.arange(7) * 1e-9


def rows(pattern, gains=GAINS):
    lines = (pattern.format(i=i, t=i * 1e-9, g=g, percent=100 * g) for i, g in enumerate(gains))
    return "\n".join(lines) + "\n"


def load(tmp_path, content):
    if isinstance(content, dict):
        scipy.io.savemat(tmp_path / "room.mat", content)
        return eppm.load_cir(tmp_path / "room.mat")
    (tmp_path / "room.txt").write_text(content, "utf-8")
    return eppm.load_cir(tmp_path / "room.txt")


FORMS = {
    "pandas": ",time (ns),gain\n" + rows("{i},{i},{g}"),
    "pandas, twice": ",Unnamed: 0,time,gain\n" + rows("{i},{i},{t},{g}"),
    "pandas, printed": "   t_ns  gain\n" + rows("{i}   {i}   {g}"),
    "R": '"","t","h"\n' + rows('"{i}",{t},{g}'),
    "unit in a comment": "# time in ns\ntime,gain\n" + rows("{i},{g}"),
    "unit in MATLAB's comment": "% delay [ns], gain\n" + rows("{i} {g}"),
    "dashes": "time (ns)  gain\n---------  ----\n" + rows("{i}  {g}"),
    "markdown": "| time (ns) | gain |\n|---|---|\n" + rows("| {i} | {g} |"),
    "russian": "Время, нс;h\n" + rows("{i};{g}").replace(".", ","),
    "gain first, no labels": rows("{g},{t}"),
    "a further column": "time (ns),error,gain\n" + rows("{i},0.1,{g}"),
    "per cent": "time (ns),gain (%)\n" + rows("{i},{percent}"),
    "gains and a step": "# dt = 1 ns\n" + rows("{g}"),
    "bins and a step": "# bin width: 1 ns\nbin,gain\n" + rows("{i},{g}"),
    "t and h": {"t": TIMES, "h": GAINS},
    "columns, among others": {"h": GAINS[:, None], "tau_ns": np.c_[:7], "room": "hall", "x": 3},
    "a struct": {"cir": {"time": TIMES, "gain": GAINS}},
    "a matrix": {"data": np.c_[TIMES, GAINS]},
    "a matrix of rows": {"data": np.c_[TIMES, GAINS].T},
    "h and dt": {"h": GAINS, "dt": 1e-9},
    "h and fs": {"h": GAINS, "Fs": 1e9},
}


@pytest.mark.parametrize("form", FORMS)
def test_responses_as_people_save_them(tmp_path, form):
    room = load(tmp_path, FORMS[form])
    np.testing.assert_allclose(room.times, TIMES, atol=1e-20)
    np.testing.assert_allclose(room.gains, GAINS)


def test_a_measurements_noise_is_zeroed_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="1 of 7 gains are negative.* 26.5 and not 26.48"):
        room = load(tmp_path, rows("{t},{g}", [-0.02, *GAINS[1:]]))
    assert room.gains.tolist() == GAINS.tolist()


def test_long_times_with_no_unit_are_doubted(tmp_path):
    with pytest.warns(UserWarning, match="taken to last 0.002 s"):
        load(tmp_path, "0,1\n0.001,2\n0.002,1\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Aeg,h\n" + rows("{t},{g}"), "unknown time unit in 'Aeg'"),
        ("bin,gain\n" + rows("{i},{g}"), "name the unit"),
        ("time (ns),red,blue\n" + rows("{i},{g},{g}"), "any of 'red', 'blue' could be the gains"),
        ("time (ns),gain (dBm)\n" + rows("{i},{g}"), "in dB"),
        (rows("{t},{g},{g}"), "two columns"),
        ({"t": np.arange(7), "h": GAINS}, "'t' has no unit: rename it t_ns"),
        ({"t": TIMES, "h": GAINS[1:]}, "7 times but 6 gains"),
        ({"h": GAINS}, "it holds h, and needs vectors t and h"),
    ],
    ids=range(8),
)
def test_what_stays_in_doubt_is_refused(tmp_path, content, cause):
    with pytest.raises(ValueError, match=f"room.*{cause}"):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "start", [b"MATLAB 7.3 MAT-file", b"# Created by Octave 7.3.0\n# name: t\n"]
)
def test_other_kinds_of_mat_file_are_named(tmp_path, start):
    (tmp_path / "room.mat").write_bytes(start)
    with pytest.raises(ValueError, match="save -v7"):
        eppm.load_cir(tmp_path / "room.mat")


@pytest.mark.parametrize("options", [{"format": "4"}, {"do_compression": True}])
def test_older_and_compressed_mat_files(tmp_path, options):
    scipy.io.savemat(tmp_path / "room.mat", {"t": TIMES, "h": GAINS, "note": "A"}, **options)
    assert eppm.load_cir(tmp_path / "room.mat").gain == 26.5


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=300)
@given(word=st.integers(32, 87), value=st.integers(0, 255), byte=st.integers(0, 1))
def test_a_damaged_mat_file_is_read_or_refused(tmp_path, word, value, byte):
    scipy.io.savemat(path := tmp_path / "room.mat", FORMS["t and h"])
    content = bytearray(path.read_bytes())
    content[4 * word + byte] = value
    path.write_bytes(content)
    try:
        assert eppm.load_cir(path).gains.size == 7
    except ValueError as error:
        assert "room.mat" in str(error)
