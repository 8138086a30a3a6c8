# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.eppm.files.tables import read_table
from gnuradio.eppm.files.text import read_text

ROWS = [[0.0, 1.5], [0.5, -2.25], [1.0, 3e-9]]


def table_of(tmp_path, text):
    path = tmp_path / "table.txt"
    path.write_text(text, encoding="utf-8")
    return read_table(path)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_gives_the_same_text(tmp_path, encoding, line_end):
    text = "time (µs), 20 °C\nend\n"
    path = tmp_path / "text"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(path) == text


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5\n0.5,-2.25\n1,3e-9",
        "0, 1.5,\n0.5, -2.25,\n\n1, 3E-09,\n,,\n",
        "t;h\n0;1,5\n0,5;-2,25\n1;3e-9\n",
        "sep=;\n0,0;1,5;\n0,5;\N{MINUS SIGN}2,25;\n1,0;3,0e-9;\n",
        '"t","h"\n"0","1,5"\n"0,5","-2,25"\n"1","3e-9"\n',
        "0\t1,5\n0,5\t-2,25\n1\t3e-9\n",
        "  0    1.5\n  0.5 -2.25\n  1    3e-9  \n",
        "0 1,5\n0,5 -2,25\n1 3e-9\n",
        "# room 2, 3 lamps\n# 4 5\n0 1.5\n0.5 -2.25\n# a remark, 7\n1 3e-9\n# 3 rows\n",
        "Run,7\nGain,2.5\nPoints,3\nLamps,4\nt,h,note\n0,1.5,a b\n0.5,-2.25,c\n1,3e-9,d\n",
    ],
)
def test_every_layout_gives_the_same_numbers(tmp_path, text):
    assert table_of(tmp_path, text).values.tolist() == ROWS


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("Time (ns),h", 1e-9),
        ("delay_ns,h", 1e-9),
        ("t [µs],h", 1e-6),
        ("Time/ms,h", 1e-3),
        ("Time,A\n(us),(V)", 1e-6),
        ("x-axis,1\nsecond,Volt", 1.0),
        ("# time in nanoseconds,h", 1e-9),
        ("Time,h", None),
        ("Units,ms\nt,h", None),
    ],
)
def test_time_units(tmp_path, header, seconds):
    table = table_of(tmp_path, header + "\n0,1\n1,2\n")
    assert (table.time_unit(0), table.time_unit(1)) == (seconds, None)


def test_time_unit_in_a_table_of_spaces(tmp_path):
    table = table_of(tmp_path, "# delay (ns)  gain\n0 1\n1 2\n")
    assert (table.time_unit(0), table.time_unit(1)) == (1e-9, None)


@pytest.mark.parametrize("label", ["Time (h)", "Cas (¦Ìs)"])
def test_an_unknown_time_unit_is_not_taken_for_seconds(tmp_path, label):
    with pytest.raises(ValueError, match="unknown time unit"):
        table_of(tmp_path, f"{label},h\n0,1\n1,2\n").time_unit(0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows of numbers"),
        ("t,h\n", "no rows of numbers"),
        ("t,h\n0,1\n1,oops\n2,3\n3,4\n", "line 3: 'oops'"),
        ("n/a,1\n1,2\n2,3\n", "line 1: 'n/a'"),
        ("about 0.5,1\n1,2\n2,3\n", "line 1: 'about 0.5'"),
        ("0,1\n1,2,5\n2,3\n3,4\n", "line 2: more numbers"),
        ("0 ms,1\n1 ms,2\n", "line 1: '0 ms'"),
        ("1" * 100_000, "too long"),
    ],
    ids=range(8),
)
def test_damage_is_named(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        _ = table_of(tmp_path, text).values


def test_an_empty_cell_keeps_its_row(tmp_path):
    values = table_of(tmp_path, "t,h\n0,\n1,2\n2,3\n3,4\n4\n").values
    np.testing.assert_array_equal(values[:, 1], [np.nan, 2, 3, 4, np.nan])
