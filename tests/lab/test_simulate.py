# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from helpers import COMMAND, assert_one_line_error


@pytest.fixture
def payload(tmp_path):
    def write(size):
        content = np.random.default_rng(size).bytes(size)
        (tmp_path / "in").write_bytes(content)
        return content

    return write


@pytest.mark.parametrize(
    ("size", "flags"),
    [
        (0, "--plot empty.png"),
        (1, "--plot one.svg"),
        (9999, "--code 7,3,1 --group 5 --plot light.png"),
        (9999, "--code 11,5,2:II:10 --group 3"),
        (9999, "--code pam:4 --overlap 2"),
        (999, "--snr 20 --receiver ml --timing-error 0.1 --plot light.eps"),
        (9999, "--code vppm:0.25 --bit-rate 20M --led-bandwidth 100MHz --led-model first-order"),
        (9999, "--code 381,20,1 --overlap 3 --receiver-noise 2"),
        (9999, "--nlos 0.8 --delay 4.7ns --spread 0.2ns --interleaver margin"),
        (
            9999,
            "--code ook --taps 0.5,1,0.9 --cursor 1 --receiver ml --survivors 4 --plot light.pdf",
        ),
        (
            2000,
            "--code 35,17,8 --overlap 100 --pulse bessel --led-time 20ns --power 40uW --receiver "
            "ml",
        ),
    ],
)
def test_a_file_arrives_identical(cli, tmp_path, payload, size, flags):
    content = payload(size)
    result = cli("simulate", "in", "--out", "out", *flags.split())
    assert (result.returncode, result.stderr) == (0, "")
    assert (tmp_path / "out").read_bytes() == content
    assert f"all {size:,} bytes arrived intact" in result.stdout
    assert "--plot" not in flags or (tmp_path / flags.split()[-1]).stat().st_size > 1000


def test_a_megabyte_through_the_residential_room(cli, tmp_path, payload, data):
    content = payload(10**6)
    result = cli(
        "simulate", "in", "--out", "out", "--cir", data / "cir/residential_d1.mat", "--json"
    )
    report = json.loads(result.stdout)
    assert (tmp_path / "out").read_bytes() == content
    assert [
        report[name] for name in ("signal", "background", "bit_rate", "dimming")
    ] == pytest.approx([792, 360, 200e6, 5 / 11], rel=1e-3)


def test_damage_is_reported_with_its_counts(cli, tmp_path, payload):
    sent = np.frombuffer(payload(30_000), np.uint8)
    printed = cli("simulate", "in", "--out", "out", "--signal", "4", "--background", "2").stdout
    received = np.fromfile(tmp_path / "out", np.uint8)
    assert f"{np.unpackbits(sent ^ received).sum():,} of 240,000 bits" in printed
    assert f"DAMAGED: {np.count_nonzero(sent != received):,} of 30,000 bytes" in printed


def test_memory_does_not_grow_with_the_file(tmp_path, payload):
    def peak_kilobytes(size):
        payload(size)
        child = subprocess.Popen(
            [COMMAND, "simulate", "in", "--out", "out"], cwd=tmp_path, stdout=subprocess.DEVNULL
        )
        peak = 0
        while child.poll() is None:
            with open(f"/proc/{child.pid}/status") as status:
                peak = max([peak, *(int(line.split()[1]) for line in status if "VmHWM" in line)])
            time.sleep(0.02)
        assert os.path.getsize(tmp_path / "out") == size
        return peak

    assert peak_kilobytes(6_000_000) - peak_kilobytes(600_000) < 3000


def test_ctrl_c_keeps_the_old_file(tmp_path):
    out = tmp_path / "out"
    out.write_bytes(b"kept")
    child = subprocess.Popen(
        [COMMAND, "simulate", "/dev/zero", "--out", out], stderr=subprocess.PIPE, text=True
    )
    while child.poll() is None and sum(file.stat().st_size for file in tmp_path.iterdir()) < 99:
        time.sleep(0.02)
    child.send_signal(signal.SIGINT)
    assert child.communicate(timeout=60)[1] == "gr-eppm simulate: interrupted\n"
    assert child.returncode == 130
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"kept"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("missing --out out", "missing: No such file"),
        (". --out out", "Is a directory"),
        ("in --out in", "would replace the input"),
        ("in --out /dev/full", "No space"),
        ("in --out out --code 16,6,2", "nearest codes"),
        ("in --out out --code 11,5", "not a scheme"),
        ("in --out out --power=-1uW", "power"),
        ("in --out out --power nan", "power"),
        ("in --out out --power 40ns", "not a quantity in W"),
        ("in --out out --power 1uW --signal 3", "not both"),
        ("in --out out --spread 1ns", "without nlos"),
        ("in --out out --overlap 5000", "overlap"),
        ("in --out out --interleaver 0,1,1", "not a permutation"),
        ("in --out out --cir in", "in"),
        ("in --out out --seed -1", "seed"),
        ("in --out out --plot light.doc", ".png"),
        ("in --out out --colour red", "unrecognized"),
    ],
)
def test_bad_input_gives_one_line_and_loses_nothing(cli, tmp_path, payload, flags, cause):
    content = payload(5000)
    (tmp_path / "out").write_bytes(b"kept")
    assert_one_line_error(cli("simulate", *flags.split()), cause)
    assert ((tmp_path / "in").read_bytes(), (tmp_path / "out").read_bytes()) == (content, b"kept")


def test_gnu_radios_log_stays_out_of_the_report(cli, payload, tmp_path):
    payload(100)
    flags = ["--overlap", "100", "--pulse", "bessel", "--json"]
    result = cli("simulate", "in", *flags, env=os.environ | {"HOME": str(tmp_path)})
    assert json.loads(result.stdout)["bytes"] == 100 and "use ml_decoder" in result.stderr
