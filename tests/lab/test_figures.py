# SPDX-License-Identifier: GPL-3.0-or-later
from gnuradio import eppm
from helpers import assert_one_line_error


def test_quick_figures(cli, tmp_path):
    (tmp_path / "hall.txt").write_text("time (ns),gain\n0,1\n3,0.9\n6,0.5\n")
    result = cli("figures", "--quick", "--cir", "hall.txt", "--format", "svg")
    assert (result.returncode, result.stderr) == (0, "")
    plots = sorted((tmp_path / "figures").glob("*.svg"))
    assert [plot.name[0] for plot in plots] == list("123456")
    assert all("ours" in plot.read_text() for plot in plots[1:])

    points = eppm.SweepResult.load(plots[0].with_suffix(".json")).points
    errors = {point["code"]: point["ser"] for point in points if point["power"] == 20e-9}
    assert errors["35,17,8"] < errors["ppm:2"] and errors["57,8,1"] < errors["ppm:8"]


def test_the_rooms_need_files(cli):
    assert_one_line_error(cli("figures", "--only", 6), "--cir")
    assert_one_line_error(cli("figures", "--cir", "missing.mat"), "missing.mat")
