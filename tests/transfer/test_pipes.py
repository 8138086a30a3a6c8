# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams that stall, end early or never end: each command finishes, and nothing is dropped."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from helpers import COMMAND


def shell(line):
    line = line.replace("gr-eppm", COMMAND)
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True, timeout=120
    )


@pytest.mark.parametrize(
    "line",
    [
        "gr-eppm send in --to - | (sox -t wav - -t wav -r 44100 -; true) "
        "| gr-eppm receive - --out - >out",
        "gr-eppm send in --to - --format u8 --repeat forever "
        "| gr-eppm receive - --format u8 --out out",
        "mkfifo air; gr-eppm send in --to air & gr-eppm receive air --out out && wait $!",
    ],
)
def test_both_commands_on_one_pipe(message, line):
    result = shell(line)
    assert result.returncode == 0, result.stderr
    assert Path("out").read_bytes() == message


def test_a_reader_that_leaves_too_soon_is_not_a_success(message):
    assert shell("gr-eppm send in --to - | head -c 1000 >/dev/null").returncode == 141


def test_ctrl_c_ends_a_sender_whose_reader_has_stalled(message):
    hasty = (
        "import os; from gnuradio.eppm import cli; "
        "from gnuradio.eppm.link.frontends import running; running._STOP_SECONDS = 0.2; "
        "os._exit(cli.main())"
    )
    line = [sys.executable, "-c", hasty, "send", "in", "--to", "-", "--repeat", "forever"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sender:
        assert any(line.startswith(b"sent") for line in sender.stderr)
        sender.send_signal(signal.SIGINT)
        assert sender.wait(60) == 130


def test_a_pipe_that_goes_quiet_times_out_and_keeps_what_came(here, message):
    here("send in --to tx.s16")
    near, far = os.pipe()
    feeder = subprocess.Popen(["head", "-c", "360000", "tx.s16"], stdout=far)
    errors = here(f"receive /dev/fd/{near} --format s16 --out out --timeout 1", status=1)
    feeder.wait()
    os.close(near), os.close(far)
    assert "missing 3 of 5" in errors


@pytest.mark.parametrize("kind", ["piped FLAC", "VORBIS", "OPUS"])
def test_a_stream_with_a_false_length_ends_with_its_gaps(here, message, kind):
    here("send in --to tx.wav")
    samples = soundfile.read("tx.wav")[0]
    if kind == "piped FLAC":
        np.delete(samples, len(samples) // 2 + np.arange(1001)).astype("<f4").tofile("gap.f32")
        shell("cat gap.f32 | sox -t f32 -r 48000 -c 1 - -b 16 -t flac - | cat >rx")
    else:
        soundfile.write("whole", samples - 0.4, 48_000, kind, format="OGG")
        Path("rx").write_bytes(Path("whole").read_bytes()[: os.path.getsize("whole") * 2 // 3])
    errors = here("receive rx --out out", status=1)
    assert "missing" in errors


def test_a_slow_disk_loses_no_packet(here, message):
    """GNU Radio prunes an unread queue at `max_messages`, which is lowered here from 8,192."""
    here("send in --to tx.f32 --packet-size 8")
    slow = (
        "import sys, time; from gnuradio.eppm import cli; "
        "from gnuradio.eppm.link.transfer import assembly, pdus; pdus._MAILBOX_BYTES = 5000; "
        "write = assembly.PartialFile._write; "
        "assembly.PartialFile._write = lambda s, at, data: "
        "(time.sleep(3 * (at == 0)), write(s, at, data)); sys.exit(cli.main())"
    )
    subprocess.run(
        [sys.executable, "-c", slow, "receive", "tx.f32", "--out", "out"],
        env=os.environ | {"GR_CONF_DEFAULT_MAX_MESSAGES": "4"},
        check=True,
        timeout=120,
    )
    assert Path("out").read_bytes() == message


def test_a_timeout_lets_go_what_the_carriers_demodulator_holds(here, message):
    Path("in").write_bytes(message[:20])
    flags = "--format cs8 --carrier 250k"
    here(f"send in --to tx --air-format 2 --no-fec {flags}")
    near, far = os.pipe()
    feeder = subprocess.Popen(["cat", "tx"], stdout=far)
    here(f"receive /dev/fd/{near} --out out --timeout 1 {flags}")
    feeder.wait()
    os.close(near), os.close(far)
    assert Path("out").read_bytes() == message[:20]
