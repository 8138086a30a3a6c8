# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-audio itself, on cards that ALSA plugins stand in for."""

import re
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="module")
def card_plugin(plugin):
    return plugin("alsa_card", "alsa/pcm_external.h", "asound")


@pytest.fixture
def card(tmp_path, monkeypatch, card_plugin):
    """Make ALSA know two devices. `default` plays into card.raw and records from it."""

    def define(rate=48_000, channels=2, xruns=0):
        (tmp_path / "alsa.conf").write_text(
            f'pcm_type.eppm_card {{ lib "{card_plugin}" }}\n'
            f"pcm.default {{ type eppm_card; rate {rate}; channels {channels}; xruns {xruns}; "
            'file "card.raw" }\n'
            'pcm.any { type file; slave.pcm { type null }; format raw; file "any.raw" }\n'
        )

    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "alsa.conf"))
    monkeypatch.setenv("GR_CONF_AUDIO_AUDIO_MODULE", "alsa")
    return define


def clock_ppm(report):
    return int(re.search(r"clock (\S+) ppm", report)[1])


def played(channels, rate=48_000, name="card.raw"):
    """A real card never plays what its buffer holds at the end: 0.32 s by default."""
    return np.fromfile(name, "<i4").reshape(-1, channels)[: -rate // 3]


def test_a_card_that_takes_any_rate_plays_in_mono(run, here, message, card):
    card()
    assert not run("send", "in", "--to", "audio:any", "--quiet").stderr
    played(1, name="any.raw").tofile("rx.s32")
    here("receive rx.s32 --out out")
    assert Path("out").read_bytes() == message


@pytest.mark.parametrize("log", ["stderr", "log.txt"])
def test_the_link_runs_at_the_rate_of_a_fixed_card(run, here, message, card, monkeypatch, log):
    monkeypatch.setenv("GR_CONF_LOG_LOG_FILE", log)
    card(rate=44_100)
    result = run("send", "in", "--to", "audio", "--quiet")
    assert result.stderr.endswith("the sound card runs at 44,100 S/s, and not at 48,000\n")
    assert len(result.stderr.splitlines()) == 1
    played(2, 44_100)[:, 1].tofile("rx.s32")
    assert abs(clock_ppm(here("receive rx.s32 --out out --sample-rate 44.1k --slot-rate 12k"))) < 20
    heard = run("receive", "audio", "--out", "heard", "--timeout", 60).stdout
    assert "44,100 S/s" in heard and abs(clock_ppm(heard)) < 20
    assert Path("heard").read_bytes() == message


@pytest.mark.parametrize(("channels", "chosen"), [(2, 2), (4, None)])
def test_one_channel_of_a_card(run, message, card, channels, chosen):
    card(channels=channels)
    run("send", "in", "--to", "audio")
    samples = played(channels)
    assert (samples == samples[:, :1]).all()
    (samples * (np.arange(1, channels + 1) == (chosen or 1))).astype("<i4").tofile("card.raw")
    options = ("--channel", chosen) if chosen else ()
    run("receive", "audio", "--out", "out", "--timeout", 60, *options)
    assert Path("out").read_bytes() == message


def test_a_card_that_wakes_late_loses_nothing_in_air_format_2(run, here, message, card):
    card()
    run("send", "in", "--to", "audio", "--air-format", 2)
    light = played(2)[7000:, 0] / 2**31
    np.random.default_rng(9).normal(light, 0.02).astype("<f4").tofile("rx.f32")
    here("receive rx.f32 --out out")
    assert Path("out").read_bytes() == message


def test_underruns_and_overruns_are_counted(run, message, card):
    card(xruns=3)
    assert "ran out of samples 3 times" in run("send", "in", "--to", "audio").stderr
    errors = run("receive", "audio", "--out", "out", "--timeout", 60).stderr
    assert "lost samples 3 times" in errors and "aO" not in errors


def test_a_silent_card_is_called_silent(cli, message, card):
    card()
    Path("card.raw").write_bytes(bytes(400_000))
    assert "it is silent" in cli("receive", "audio", "--out", "out", "--timeout", 1).stderr


def test_a_missing_card_is_named(cli, message, card):
    card()
    result = cli("send", "in", "--to", "audio:absent")
    assert result.returncode == 1
    assert "cannot open the sound device 'absent'" in result.stderr
