# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import signal
import subprocess
import time

import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm.files.quantities import format_quantity, parse_quantity
from gnuradio.eppm.lab.model import counting
from gnuradio.eppm.lab.model.flowgraph import make_chain
from gnuradio.eppm.lab.sweep.plan import expand
from helpers import COMMAND, ROOT, assert_one_line_error, run_chain
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

STORED = ROOT / "tests/stored/results-v1.json"


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_the_simplest_form(cli):
    printed = json.loads(
        cli(
            "ber",
            "--code",
            "11,5,2",
            "--signal",
            4,
            "--background",
            2,
            "--symbols",
            1000000,
            "--seed",
            1,
            "--json",
        ).stdout
    )
    (point,) = printed["points"]
    assert (printed["version"], point["code"], point["signal"], point["background"]) == (
        1,
        "11,5,2",
        4,
        2,
    )
    assert (point["symbols"], point["bits"]) == (10**6, 3 * 10**6)
    assert point["symbol_errors"] == pytest.approx(41_470, rel=0.02)
    exact = stats.binomtest(point["symbol_errors"], 10**6).proportion_ci()
    assert (point["ser_low"], point["ser_high"]) == pytest.approx(exact)


@pytest.mark.parametrize(
    ("parameters", "alphabet"),
    [
        (
            {
                "taps": [0.2, 1, 0.5],
                "cursor": 1,
                "signal": 8,
                "interleaver": [0, 1, 2, 3, 5, 4, 8, 10, 9, 6, 7],
            },
            "all",
        ),
        (
            {"code": "7,3,1:II:3", "overlap": 2, "signal": 60, "group": 4, "receiver_noise": 1},
            "data",
        ),
        (
            {
                "taps": [0.3, 1, 0.8],
                "cursor": 1,
                "signal": 3,
                "receiver": "ml",
                "survivors": 3,
                "group": 2,
            },
            "all",
        ),
    ],
)
def test_a_sweep_and_a_flowgraph_count_the_same_errors(parameters, alphabet):
    parameters = parameters | {"background": 2}
    (point,) = eppm.ber_sweep(symbols=1600, seed=9, alphabet=alphabet, **parameters).points
    link = expand(parameters, None)[0].scenario
    sent, noise_seed = counting.draw(link, counting.Batch(9, 0, 1600, alphabet))
    decided = run_chain(sent, *make_chain(link, noise_seed).blocks, out="int32")
    sent, decided = (each[counting.guard_symbols(link) :][:1600] for each in (sent, decided))
    a, b = (
        run_chain(each, eppm.symbols_to_bytes(link.scheme, link.group), out="uint8")
        for each in (sent, decided)
    )
    assert point["symbol_errors"] == np.count_nonzero(sent != decided) > 10
    assert (point["bits"], point["bit_errors"]) == (8 * a.size, np.unpackbits(a ^ b).sum())


def test_counts_do_not_depend_on_the_workers():
    one, many = (
        eppm.ber_sweep(signal=[4, 6, 8], background=2, errors=100, workers=n).points for n in (1, 5)
    )
    assert one == many
    assert all(100 <= point["symbol_errors"] < 1000 and point["symbols"] < 10**7 for point in one)


def test_on_off_keying_has_its_closed_form():
    (point,) = eppm.ber_sweep(code="ook", signal=15, background=4, symbols=10**6).points
    assert point["ber"] == pytest.approx(
        (stats.poisson.sf(11, 4) + stats.poisson.cdf(11, 19)) / 2, rel=0.03
    )


def test_the_bit_intervals_cover_the_truth_though_errors_cluster():
    link = {"code": "35,17,8", "signal": 2, "background": 2, "receiver_noise": 0.1, "group": 8}
    truth = eppm.ber_sweep(symbols=10**6, **link).points[0]["ber"]
    points = [eppm.ber_sweep(symbols=800, seed=seed, **link).points[0] for seed in range(1, 101)]
    assert sum(point["ber_low"] <= truth <= point["ber_high"] for point in points) >= 88


def test_no_errors_give_an_upper_bound(cli):
    assert "< 3.0e-04" in cli("ber", "--symbols", "10k").stdout


def test_stored_results_open_and_are_counted_again_exactly(tmp_path):
    stored = eppm.SweepResult.load(STORED)
    again = eppm.ber_sweep(
        code=["11,5,2", "ook"], signal=[6, 30], background=2, taps=[1, 0.5], symbols=50_000, seed=1
    )
    assert again.settings == stored.settings and len(stored.points) == 4
    for old, new in zip(stored.points, again.points, strict=True):
        assert new == {name: pytest.approx(value, rel=1e-6) for name, value in old.items()}


def test_a_settings_file_gives_tables_and_plots(cli, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/room.txt").write_text("time (ns),gain\n0,1\n2,0.5\n")
    (tmp_path / "lab/run.toml").write_text(
        'symbols = "20k"\npower = "10nW:40 nW:3:log"\nbit-rate = "200M"\n'
        '[[curve]]\nlabel = "In the room"\ncir = "room.txt"\n'
        '[[curve]]\ncode = ["ppm:4", [7, 3, 1]]\n',
        encoding="utf-16",
    )
    result = cli(
        "ber",
        "lab/run.toml",
        "--out",
        "a.csv",
        "--out",
        "a.json",
        "--plot",
        "a.svg",
        "--plot",
        "a.pdf",
        "--progress",
    )
    assert "9.0/9 points" in result.stderr
    with open(tmp_path / "a.csv") as table:
        rows = list(csv.DictReader(table))
    assert [(row["code"], float(row["power"])) for row in rows] == [
        (code, power) for code in ("11,5,2", "ppm:4", "7,3,1") for power in (1e-8, 2e-8, 4e-8)
    ]
    assert [int(row["symbol_errors"]) for row in rows] == [
        point["symbol_errors"] for point in eppm.SweepResult.load(tmp_path / "a.json").points
    ]
    for text in ("Peak power (nW)", "In the room", "ppm:4", "union bound"):
        assert text in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("stop", "flags"), [(signal.SIGINT, ["--out", "kept.json"]), (signal.SIGKILL, [])]
)
def test_a_stopped_sweep_resumes(cli, tmp_path, stop, flags):
    words = [
        "ber",
        "--signal",
        *["3", "4", "60"],
        "--background",
        "2",
        "--errors",
        "100",
        "--symbols",
        "60M",
        "--json",
        *flags,
    ]
    child = subprocess.Popen([COMMAND, *words], cwd=tmp_path, stderr=subprocess.DEVNULL)
    while child.poll() is None and not list(tmp_path.rglob("[!.]*.json")):
        time.sleep(0.005)
    child.send_signal(stop)
    assert child.wait() != 0
    (kept,) = tmp_path.rglob("[!.]*.json")
    content = json.loads(kept.read_text())
    assert 0 < len(content["points"]) < 3
    content["points"][0]["mark"] = "not counted again"
    kept.write_text(json.dumps(content))
    points = json.loads(cli(*words).stdout)["points"]
    assert [point["signal"] for point in points] == [3, 4, 60] and content["points"][0] in points
    assert kept.exists() == bool(flags)


def test_results_from_different_settings_are_not_mixed(cli, tmp_path):
    (tmp_path / "room.txt").write_text("0 1\n")
    words = ["ber", "--cir", "room.txt", "--symbols", 100, "--out", "a.json"]
    cli(*words)
    before = (tmp_path / "a.json").read_bytes()
    assert_one_line_error(cli(*words, "--seed", 2), "seed was 0, and is now 2")
    assert_one_line_error(cli(*words, "--signal", 2), "signal was None")
    (tmp_path / "room.txt").write_text("0 1\n1e-9 1\n")
    assert_one_line_error(cli(*words), "input file has changed")
    assert (tmp_path / "a.json").read_bytes() == before


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sigal = 4", "did you mean 'signal'"),
        ("[[curve]]\nsurvivers = 4", "did you mean 'survivors'"),
        ("power = 40uW", "quotes"),
        ('power = "1,5uW"', "point"),
        ("signal = true", "not a number"),
        ("signal = []", "empty"),
        ('receiver = "mll"', "did you mean 'ml'"),
        ("symbols = 0", "symbols"),
        ("version = 2", "version"),
        ("", "no settings"),
    ],
)
def test_bad_settings_are_refused(cli, tmp_path, text, cause):
    (tmp_path / "run.toml").write_text(text)
    assert_one_line_error(cli("ber", "run.toml"), cause)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("40uW", "W", 40e-6),
        ("40 µW", "W", 40e-6),
        ("40\u00a0μW", "W", 40e-6),
        ("-30dBm", "W", 1e-6),
        ("20ns", "s", 20e-9),
        ("200M", "bit/s", 2e8),
        ("200 Mbps", "bit/s", 2e8),
        ("650nm", "m", 650e-9),
        ("650e-9 m", "m", 650e-9),
        ("25%", "", 0.25),
        ("1_000", "", 1000),
        ("0.5 fJ", "J", 5e-16),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-12, abs=0)


@given(st.floats(1e-17, 1e14))
def test_a_formatted_quantity_reads_back(value):
    assert parse_quantity(format_quantity(value, "W"), "W") == pytest.approx(value, rel=1e-3, abs=0)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--background 1,000", "no comma"),
        ("--bit-rate 200mbps", "capital M"),
        ("--receiver ml --survivors 1 300", "survivors"),
        ("--signal -4", "not negative"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_counted(cli, tmp_path, flags, cause):
    assert_one_line_error(cli("ber", *flags.split(), "--out", "a.json"), cause)
    assert not (tmp_path / "a.json").exists()


def test_flags_override_a_curve(cli, tmp_path):
    (tmp_path / "run.toml").write_text("[[curve]]\nsymbols = 500\nsignal = 3\n")
    (point,) = json.loads(
        cli("ber", "run.toml", "--symbols", 200, "--power", "-30dBm", "--json").stdout
    )["points"]
    assert (point["symbols"], point["power"]) == (200, pytest.approx(1e-6))


def test_a_pair_of_taps_and_cursor_is_not_taken_for_two_channels():
    with pytest.raises(ValueError, match="unpack"):
        eppm.ber_sweep(taps=eppm.channel_taps(1e-9, 0, 1, 0, 1e-9))
