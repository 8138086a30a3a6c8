# SPDX-License-Identifier: GPL-3.0-or-later
import re

import numpy as np
import pytest
from gnuradio import eppm
from helpers import ROOT
from matplotlib.figure import Figure

STORED = eppm.SweepResult.load(ROOT / "tests/stored/results-v1.json")


def drawn(axes=None, x=None, y="ser", **settings):
    result = eppm.ber_sweep(**{"symbols": 2000, "workers": 1} | settings)
    return result, result.plot(axes or Figure().subplots(), x=x, y=y)


def lines(axes, kind="counted"):
    return [line for line in axes.lines if line.get_gid() == kind]


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_curves_hold_the_counts_and_have_printed_names():
    codes = ["ppm:11", "11,5,2", "pam:4", "vppm:0.25", "7,3,1:II:3"]
    result, axes = drawn(code=codes, signal=[1, 2, 3], background=2)
    names = ["11-PPM", "(11,5,2) EPPM", "4-PAM", "25% VPPM", "(7,3,1) MEPPM type II, n = 3"]
    assert legend(axes) == [*names, "union bound"]
    shown = np.concatenate([line.get_xydata() for line in lines(axes)])
    np.testing.assert_array_equal(shown.T, [result["signal"], result["ser"]])


def test_dbm_is_plotted_as_dbm_after_saving_too(tmp_path):
    drawn(power="-55dBm:-45dBm:6")[0].save(tmp_path / "a.json")
    axes = eppm.SweepResult.load(tmp_path / "a.json").plot(Figure().subplots())
    assert (axes.get_xlabel(), axes.get_xscale()) == ("Peak power (dBm)", "linear")
    assert lines(axes)[0].get_xdata() == pytest.approx(range(-55, -44, 2))


def test_closed_forms_are_drawn_against_either_ratio():
    result, axes = drawn(code="ook", snr=[0, 3], x="ebn0", y="ber")
    (theory,) = lines(axes, "closed form")
    assert theory.get_xdata() == pytest.approx([-3.0103, -0.0103], abs=1e-4)
    assert list(theory.get_ydata()) == list(result["ber_theory"])


def test_two_results_share_axes_and_their_units():
    _, axes = drawn(power=["5nW", "10nW"])
    drawn(axes, power=["5nW", "2uW"], code="ook")
    first, second = lines(axes)
    assert (
        second.get_xdata() == pytest.approx([5, 2000]) and first.get_color() != second.get_color()
    )
    assert legend(axes)[:2] == ["(11,5,2) EPPM", "OOK"]


def test_files_of_one_name_and_values_that_round_alike_are_told_apart(tmp_path):
    for folder, echo in {"a": 0.2, "b": 0.9}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "cir.txt").write_text(f"0 1\n3e-9 {echo}\n")
    _, axes = drawn(cir=sorted(tmp_path.glob("*/cir.txt")), signal=[4, 5, 6], receiver="ml")
    assert legend(axes) == ["a/cir.txt", "b/cir.txt"]
    _, axes = drawn(background=[2.00001, 2.00002], signal=[4, 5, 6], receiver="ml")
    assert legend(axes) == ["background 2.00001", "background 2.00002"]


def test_users_text_stays_text_in_a_legend(tmp_path):
    labels = ["_a", r"$5 \or $6"]
    result, axes = drawn(curves=[{"label": label} for label in labels], signal=3, receiver="ml")
    assert legend(axes) == ["_a", r"\$5 \or \$6"]
    result.save(tmp_path / "a.png", title=labels[1])


def test_marks_at_one_place_are_open_and_of_different_sizes():
    _, axes = drawn(code=["ppm:4", "ppm:8", "ook"], signal=[500, 600, 700, 800], background=0)
    marks = lines(axes, "marks")
    assert len({tuple(mark.get_ydata()) for mark in marks}) == 1
    assert len({mark.get_markersize() for mark in marks}) == 3
    assert {mark.get_markerfacecolor() for mark in marks} == {"none"}


def test_a_plot_suits_a_journal(tmp_path):
    for name in ("a.pdf", "a.eps"):
        STORED.save(tmp_path / name, size="column")
        assert not re.search(rb"/Type3|/FontType 3 ", (tmp_path / name).read_bytes())
    assert b"/FontType 42" in (tmp_path / "a.eps").read_bytes()
    assert re.search(rb"/MediaBox \[ 0 0 252 216 \]", (tmp_path / "a.pdf").read_bytes())
    for footnote in (True, False):
        STORED.save(tmp_path / "a.svg", footnote=footnote, size="9x7cm")
        assert ("95% intervals" in (tmp_path / "a.svg").read_text()) == footnote


def test_ctrl_c_while_drawing_keeps_the_old_picture(tmp_path, monkeypatch):
    def interrupted(self, stream, **options):
        stream.write(b"half")
        raise KeyboardInterrupt

    (tmp_path / "a.png").write_bytes(b"kept")
    monkeypatch.setattr(Figure, "savefig", interrupted)
    with pytest.raises(KeyboardInterrupt):
        STORED.save(tmp_path / "a.png")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"kept"]
