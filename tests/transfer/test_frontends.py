# SPDX-License-Identifier: GPL-3.0-or-later
"""A file through recordings and ZeroMQ. No test leaves the loopback interface."""

import os
import signal
import socket
import time
from pathlib import Path

import numpy as np
import pytest
import zmq
from gnuradio.eppm.link.frontends.zeromq import endpoint


def test_sigmf_is_valid(run, message):
    sigmf = pytest.importorskip("sigmf")
    run("send", "in", "--to", "tx.sigmf-meta", "--slot-rate", "25M")
    recording = sigmf.sigmffile.fromfile("tx.sigmf-meta")
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 100e6
    assert recording.read_samples().max() == pytest.approx(0.8)
    recording.archive("packed.sigmf")
    for name in ("tx.sigmf-data", "packed.sigmf"):
        run("receive", name, "--out", f"{name}.out", "--slot-rate", "25M")
        assert Path(f"{name}.out").read_bytes() == message


def test_a_sigmf_archive_replaces_the_older_one(run, message):
    sigmf = pytest.importorskip("sigmf")
    Path("tx.1.sigmf").write_text("older")
    run("send", "in", "--to", "tx.1.sigmf")
    assert sorted(path.name for path in Path().iterdir()) == ["in", "tx.1.sigmf"]
    recording = sigmf.sigmffile.fromfile("tx.1.sigmf")
    recording.validate()
    assert recording[:].max() == pytest.approx(0.8)
    run("receive", "tx.1.sigmf", "--out", "out")
    assert Path("out").read_bytes() == message


def test_oscilloscope_csv_with_the_signal_on_its_second_channel(run, message):
    Path("in").write_bytes(message[:300])
    run("send", "in", "--to", "tx.f32", "--slot-rate", "1M", "--sample-rate", "2.5M")
    light = np.fromfile("tx.f32", "<f4")
    rows = "".join(f"{i * 0.4:.1f};5,0;{9 - 20 * v:.2f}\r\n" for i, v in enumerate(light))
    Path("rx.csv").write_text("Zeit;A;B\r\n(µs);(V);(mV)\r\n" + rows.replace(".", ","), "cp1252")
    run("receive", "rx.csv", "--out", "out", "--slot-rate", "1M")
    assert Path("out").read_bytes() == message[:300]


@pytest.fixture
def port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.parametrize("address", ["5555", ":5555", "localhost:5555"])
def test_zeromq_stays_on_loopback_unless_told(address):
    assert endpoint(address) == "tcp://127.0.0.1:5555"


@pytest.mark.parametrize("flags", [(), ("--carrier", "200k")])
def test_zeromq_between_two_processes(run, start, message, port, flags):
    sender = start("send", "in", "--to", f"zmq:{port}", *flags)
    assert any(line.startswith("sent") for line in sender.stderr)
    run("receive", f"zmq:{port}", "--out", "out", "--timeout", 60, *flags)
    assert Path("out").read_bytes() == message
    assert sender.wait(60) == 0


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, None])
def test_a_live_receiver_keeps_what_it_decoded(run, start, message, ending):
    run("send", "in", "--to", "tx.f32")
    samples = np.fromfile("tx.f32", "<f4")
    with zmq.Context() as context, context.socket(zmq.PUSH) as sender:
        sender.setsockopt(zmq.SNDTIMEO, 60_000)
        sender.setsockopt(zmq.LINGER, 0)
        address = f"zmq:{sender.bind_to_random_port('tcp://127.0.0.1')}"
        receiver = start("receive", address, "--out", "out", "--timeout", "60" if ending else "3")
        sender.send(samples[: len(samples) // 2].tobytes())
        while receiver.poll() is None and ending:
            if os.path.exists("out.partial") and os.path.getsize("out.partial") == 512:
                receiver.send_signal(ending)
                break
            time.sleep(0.05)
        errors = receiver.communicate(timeout=60)[1]
    assert receiver.returncode == 1
    assert ": 2-4;" in errors
    assert Path("out.partial").read_bytes() == message[:512].ljust(len(message), b"\0")
    assert not Path("out").exists()
