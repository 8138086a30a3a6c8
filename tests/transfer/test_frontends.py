# SPDX-License-Identifier: GPL-3.0-or-later
"""A file through each front end. No test looks for hardware or leaves the loopback interface."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import gnuradio
import numpy as np
import pytest
import zmq
from gnuradio import blocks, gr
from gnuradio.eppm.cli import main
from gnuradio.eppm.link.frontends.zeromq import endpoint
from helpers import assert_one_line_error


def succeed(result):
    assert result.returncode == 0, result.stderr
    return result


def test_sigmf_is_valid(cli, message):
    sigmf = pytest.importorskip("sigmf")
    succeed(cli("send", "in", "--to", "tx.sigmf-meta", "--slot-rate", "25M"))
    recording = sigmf.sigmffile.fromfile("tx.sigmf-meta")
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 100e6
    assert recording.read_samples().max() == pytest.approx(0.8)
    recording.archive("packed.sigmf")
    for name in ("tx.sigmf-data", "packed.sigmf"):
        succeed(cli("receive", name, "--out", f"{name}.out", "--slot-rate", "25M"))
        assert Path(f"{name}.out").read_bytes() == message


def test_a_sigmf_archive_replaces_the_older_one(cli, message):
    sigmf = pytest.importorskip("sigmf")
    Path("tx.1.sigmf").write_text("older")
    succeed(cli("send", "in", "--to", "tx.1.sigmf"))
    assert sorted(path.name for path in Path().iterdir()) == ["in", "tx.1.sigmf"]
    recording = sigmf.sigmffile.fromfile("tx.1.sigmf")
    recording.validate()
    assert recording[:].max() == pytest.approx(0.8)
    succeed(cli("receive", "tx.1.sigmf", "--out", "out"))
    assert Path("out").read_bytes() == message


def test_a_wav_whose_recorder_was_cut_off(cli, message):
    succeed(cli("send", "in", "--to", "tx.wav"))
    whole = Path("tx.wav").read_bytes()
    Path("cut.wav").write_bytes(whole[:40] + bytes(4) + whole[44:])
    assert_one_line_error(cli("receive", "cut.wav", "--out", "out"), "sox --ignore-length")
    subprocess.run(["sox", "--ignore-length", "cut.wav", "rx.wav"], check=True)
    succeed(cli("receive", "rx.wav", "--out", "out"))


def test_oscilloscope_csv_with_the_signal_on_its_second_channel(cli, message):
    Path("in").write_bytes(message[:300])
    succeed(cli("send", "in", "--to", "tx.f32", "--slot-rate", "1M", "--sample-rate", "2.5M"))
    light = np.fromfile("tx.f32", "<f4")
    rows = "".join(f"{i * 0.4:.1f};5,0;{9 - 20 * v:.2f}\r\n" for i, v in enumerate(light))
    Path("rx.csv").write_text("Zeit;A;B\r\n(µs);(V);(mV)\r\n" + rows.replace(".", ","), "cp1252")
    succeed(cli("receive", "rx.csv", "--out", "out", "--slot-rate", "1M"))
    assert Path("out").read_bytes() == message[:300]


@pytest.fixture
def sound_card(tmp_path, monkeypatch):
    """ALSA knows one device, which plays into played.raw and records from heard.raw."""
    (tmp_path / "alsa.conf").write_text(
        "pcm.default { type file; slave.pcm { type null }; format raw; "
        f'file "{tmp_path}/played.raw" }}\n'
        "pcm.microphone { type file; slave.pcm { type null }; format raw; "
        f'file "/dev/null"; infile "{tmp_path}/heard.raw" }}\n'
    )
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")


@pytest.mark.parametrize("options", [(), ("--channel", 2)])
def test_sound_card(cli, message, sound_card, options):
    succeed(cli("send", "in", "--to", "audio"))
    # A real card never plays what its buffer holds at the end: 0.32 s by default.
    played = np.fromfile("played.raw", "<i4")[: -48_000 // 3]
    (np.c_[np.zeros_like(played), played] if options else played).tofile("heard.raw")
    succeed(cli("receive", "audio:microphone", "--out", "out", "--timeout", 60, *options))
    assert Path("out").read_bytes() == message


def test_a_missing_sound_card_is_named(cli, message, sound_card):
    result = cli("send", "in", "--to", "audio:absent")
    assert result.returncode == 1
    assert "cannot open the sound device 'absent'" in result.stderr


@pytest.fixture(scope="module")
def soapy_modules(tmp_path_factory):
    if not Path("/usr/include/SoapySDR/Device.hpp").exists():
        pytest.skip("libsoapysdr-dev is not installed")
    folder = tmp_path_factory.mktemp("soapy")
    source = Path(__file__).with_name("soapy_loopback.cc")
    compiler = ["c++", "-std=c++17", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([*compiler, source, "-lSoapySDR", "-o", folder / "loopback.so"], check=True)
    return folder


@pytest.fixture
def radio(soapy_modules, monkeypatch):
    """SoapySDR loads no module but the loopback, and asks only the driver that is named."""
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(soapy_modules))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(soapy_modules))
    return "soapy:driver=eppm_loopback,path=air"


def test_soapy(cli, message, radio):
    assert "1,050,000 S/s" in succeed(cli("send", "in", "--to", radio)).stdout
    air = np.fromfile("air", np.complex64)
    assert not air.imag.any()
    assert 0.5 < air.real.max() < 1
    succeed(cli("receive", radio, "--out", "out", "--timeout", 60))
    assert Path("out").read_bytes() == message


def test_a_radio_that_does_not_reach_baseband(cli, message, radio):
    assert_one_line_error(cli("send", "in", "--to", radio + ",lowest=70e6"), "70 MHz")


@pytest.fixture
def usrp(monkeypatch):
    """Stands in for gr-uhd, since opening a device there searches the network.

    The devices are file blocks. Each call on them must exist on the real class.
    """
    real = pytest.importorskip("gnuradio.uhd")
    calls = mock.Mock(spec=real.usrp_sink)
    calls.get_samp_rate.return_value = 100e6 / 96
    calls.get_center_freq.return_value = 0.0

    def opener(make_block):
        class Device:
            def __init__(self, address, stream_args):
                assert (address, stream_args.cpu_format) == ("type=usrp2", "fc32")
                self.block = make_block(gr.sizeof_gr_complex, "air")

            def __getattr__(self, name):
                return getattr(calls if name.startswith(("set_", "get_")) else self.block, name)

        return Device

    fake = mock.Mock(
        usrp_sink=opener(blocks.file_sink),
        usrp_source=opener(blocks.file_source),
        stream_args=real.stream_args,
        tune_request=real.tune_request,
    )
    monkeypatch.setattr(gnuradio, "uhd", fake)
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", fake)
    return calls


def test_uhd(message, usrp):
    assert main(["send", "in", "--to", "uhd:type=usrp2", "--subdev", "A:A"]) == 0
    # The subdevice must come first: changing it changes what the other calls address.
    assert usrp.mock_calls[:2] == [
        mock.call.set_subdev_spec("A:A", 0),
        mock.call.set_samp_rate(1e6),
    ]
    assert usrp.set_center_freq.call_args.args[0].target_freq == 0
    assert main(["receive", "uhd:type=usrp2", "--out", "out", "--antenna", "A"]) == 0
    usrp.set_antenna.assert_called_once_with("A", 0)
    assert Path("out").read_bytes() == message


def test_a_usrp_that_does_not_reach_baseband(message, usrp, capsys):
    usrp.get_center_freq.return_value = 42e6
    assert main(["send", "in", "--to", "uhd:type=usrp2"]) == 1
    assert "42 MHz" in capsys.readouterr().err


@pytest.fixture
def port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.mark.parametrize("address", ["5555", ":5555", "localhost:5555"])
def test_zeromq_stays_on_loopback_unless_told(address):
    assert endpoint(address) == "tcp://127.0.0.1:5555"


def test_zeromq_between_two_processes(cli, start, message, port):
    sender = start("send", "in", "--to", f"zmq:{port}")
    assert "sent" in sender.stderr.readline()
    succeed(cli("receive", f"zmq:{port}", "--out", "out", "--timeout", 60))
    assert Path("out").read_bytes() == message
    assert sender.wait(60) == 0


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, None])
def test_a_live_receiver_keeps_what_it_decoded(cli, start, message, ending):
    succeed(cli("send", "in", "--to", "tx.f32"))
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
