# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json

import numpy as np
import pytest
from gnuradio import eppm
from gnuradio.eppm.lab.model import counting
from gnuradio.eppm.lab.model.batches import Batch
from gnuradio.eppm.lab.model.flowgraph import make_chain
from gnuradio.eppm.lab.sweep.plan import make_plan
from gnuradio.eppm.lab.sweep.rules import make_rules
from helpers import assert_one_line_error, run_chain
from scipy import stats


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
        ({"taps": [1, 0.7], "snr": 1, "receiver": "ml", "timing_error": -0.2}, "all"),
        ({"code": "pam:4", "signal": 90, "compression": 0.25, "thermal_noise": "50fA"}, "data"),
    ],
)
def test_a_sweep_and_a_flowgraph_count_the_same_errors(parameters, alphabet):
    parameters = parameters if "snr" in parameters else parameters | {"background": 2}
    (point,) = eppm.ber_sweep(symbols=1600, seed=9, alphabet=alphabet, **parameters).points
    scenario = make_plan(parameters, None, make_rules(alphabet=alphabet)).points[0].scenario

    def through_blocks(alphabet):
        sent, noise_seed = counting.draw(scenario, Batch(9, 0, 1600, alphabet))
        decided = run_chain(sent, *make_chain(scenario, noise_seed).blocks, out="int32")
        return [each[counting.guard_symbols(scenario) :][:1600] for each in (sent, decided)]

    assert point["symbol_errors"] == np.count_nonzero(np.not_equal(*through_blocks(alphabet))) > 10
    a, b = (
        run_chain(each, eppm.symbols_to_bytes(scenario.scheme, scenario.group), out="uint8")
        for each in through_blocks("data")
    )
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


def test_no_errors_give_an_upper_bound(cli):
    assert "< 3.0e-04" in cli("ber", "--symbols", "10k").stdout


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
    for text in ("Peak power (nW)", "In the room", "4-PPM", "union bound"):
        assert text in (tmp_path / "a.svg").read_text()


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
def test_bad_settings_are_refused(command, tmp_path, text, cause):
    (tmp_path / "run.toml").write_text(text)
    assert_one_line_error(command("ber run.toml"), cause)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--background 1,000", "no comma"),
        ("--bit-rate 200mbps", "capital M"),
        ("--receiver ml --survivors 1 300", "survivors"),
        ("--signal -4", "not negative"),
        ("--snr 3 --background 2", "not both"),
        ("--snr 3 --ebn0 3", "not both"),
        ("--snr 1e9", "snr must be from"),
        ("--snr 3 --los 0", "no light"),
        ("--timing-error 1e6", "timing_error"),
        ("--compression 0.9", "compression"),
        ("--at 1,1,1", "without room"),
        ("--packet-size 9 --air-format 1 --fec 3/4", "format"),
        ("--packet-size 9 --air-format 3", "format"),
        ("--fec none", "without packet_size"),
        ("--packets 5", "without --packet-size"),
        ("--y per", "packet size"),
        ("--x powr --power 1uW", "did you mean 'power'"),
        ("--size 3", "not a size"),
        ("--seed 1.5", "whole number"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_counted(command, tmp_path, flags, cause):
    assert_one_line_error(command(f"ber {flags} --out a.json"), cause)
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


def test_the_ber_is_what_data_gets_whichever_symbols_are_sent(points):
    flags = "--taps 1,0,0,0.95 --signal 40 --background 2 --symbols 100k"
    (usual,), (data,) = points(flags), points(f"{flags} --alphabet data")
    code, sent = eppm.Code(11, 5, 2), np.random.default_rng(1).integers(8, size=100_000)
    means = 2 + 40 * np.convolve(code.codewords[sent].ravel(), [1, 0, 0, 0.95])[:-3]
    decided = (np.random.default_rng(2).poisson(means).reshape(-1, 11) @ code.codewords.T).argmax(1)
    plain = np.unpackbits((sent ^ decided).astype(np.uint8) & 7).sum() / 300_000
    assert usual["ber"] == data["ber"] == pytest.approx(plain, rel=0.05)


def test_energy_is_charged_for_the_bits_that_are_carried(points):
    per_bit = eppm.photoelectrons(1e-18, 1)
    flags = "--code ppm:4 ppm:7 pam:3 --energy 1aJ --symbols 10"
    signals = [point["signal"] / per_bit for point in points(f"{flags} --alphabet data")]
    assert signals == pytest.approx([2, 2, 1 / eppm.encode(eppm.PAM(3), [0, 1]).mean()])
    assert points(flags)[1]["signal"] / per_bit == pytest.approx(np.log2(7))


def test_a_timing_error_shares_each_slot_with_the_next(points):
    rest = "--code ook --signal 60 --background 5 --symbols 400k"
    threshold, lit = 35, np.array([0, 0.25, 0.75, 1])
    wrong = np.abs((lit < 0.5) - stats.poisson.cdf(threshold, 5 + 60 * lit)).mean()
    for point in points(f"--timing-error -0.25 0.25 {rest}"):
        assert point["ser"] == pytest.approx(wrong, rel=0.12)
    assert points(f"--timing-error 0.25 --taps 1 {rest}")[0]["ser"] == point["ser"]


def test_a_quarter_of_a_slot_undoes_the_overlapped_link(points):
    link = "--code 35,17,8 --overlap 154 --pulse bessel --led-time 20ns --power 40uW --receiver ml"
    exact, late = points(
        f"{link} --interleaver error_rate --effort 0.2 --timing-error 0 0.25 --symbols 5k"
    )
    assert exact["symbol_errors"] == 0 and late["ser"] == pytest.approx(0.11, abs=0.03)


def test_a_bent_led_and_an_amplifier_have_their_closed_form(points):
    rest = "--slot-rate 1M --signal 1e5 --background 0 --symbols 200k"
    (point,) = points(f"--code pam:4 --compression 0.25 --thermal-noise 2pA/√Hz {rest}")
    noise = 2e-12 * np.sqrt(0.5e6) * 1e-6 / 1.602176634e-19
    level = np.arange(4) / 3
    means = 1e5 * (level - level**2 / 4) / 0.75
    edges = 1e5 * np.array([-np.inf, 1 / 6, 1 / 2, 5 / 6, np.inf])
    heard = stats.norm(means, np.sqrt(noise**2 + means))
    assert point["receiver_noise"] == pytest.approx(noise)
    assert point["ser"] == pytest.approx(
        1 - np.mean(heard.cdf(edges[1:]) - heard.cdf(edges[:-1])), rel=0.03
    )


def test_the_likelihood_receiver_allows_for_the_amplifiers_noise(points):
    flags = "--code ook --signal 100 --background 1 --receiver-noise 25 --symbols 100k"
    halfway, likeliest = points(f"{flags} --receiver correlator ml")
    assert likeliest["ser"] == pytest.approx(halfway["ser"], rel=0.05)


@pytest.mark.parametrize(
    ("flags", "idle"),
    [
        ("--pulse bessel", "pulse"),
        ("--receiver correlator --survivors 4", "survivors"),
        ("--effort 2", "effort"),
        ("--snr 3 --wavelength 450nm", "wavelength"),
    ],
)
def test_a_flag_that_changes_nothing_gets_a_message(cli, flags, idle):
    result = cli("ber", "--symbols", 10, "--workers", 1, *flags.split())
    (line,) = result.stderr.splitlines()
    assert result.returncode == 0 and f"{idle} has no effect" in line


@pytest.mark.filterwarnings("error")
def test_a_flag_that_counts_at_some_points_gets_none():
    eppm.ber_sweep(pulse="bessel", overlap=[1, 2], symbols=10, workers=1)


def test_words_and_whole_numbers_are_taken_as_people_type_them(command):
    assert (
        command(
            "ber --y BER --alphabet Data --seed 1e3 --x Power --power 1uW --symbols 10"
        ).returncode
        == 0
    )


def test_a_response_may_be_given_as_an_object(tmp_path):
    (tmp_path / "room.txt").write_text("0 1\n2e-9 0.7\n")
    both = [tmp_path / "room.txt", eppm.load_cir(tmp_path / "room.txt")]
    result = eppm.ber_sweep(cir=both, signal=9, background=2, symbols=2000, workers=1)
    assert result["symbol_errors"][0] == result["symbol_errors"][1] > 0
    assert json.loads(result.to_json())["points"][1]["cir"].startswith("<response")
