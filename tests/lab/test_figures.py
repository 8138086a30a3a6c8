# SPDX-License-Identifier: GPL-3.0-or-later
from helpers import assert_one_line_error


def test_the_rooms_need_files(command):
    assert_one_line_error(command("figures --only 6"), "--cir")
    assert_one_line_error(command("figures --cir missing.mat"), "missing.mat")
