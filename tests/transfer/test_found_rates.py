# SPDX-License-Identifier: GPL-3.0-or-later
"""`receive` finds a slot rate that it was not given."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("sent", "read", "slot_rate"),
    [
        ("--slot-rate 12120", "", 12_120),
        ("--slot-rate 12120", "--slot-rate 12k", 12_120),
        ("--slot-rate 50M --sample-rate 625M", "", 50e6),
    ],
)
def test_a_recording_at_another_rate(here, message, sent, read, slot_rate):
    here(f"send in --to tx.sigmf-meta {sent}")
    found = re.search(r"found packets at (\S+)", here(f"receive tx.sigmf-meta --out out {read}"))
    assert float(found[1].replace(",", "")) == pytest.approx(slot_rate, rel=1e-3)
    assert Path("out").read_bytes() == message


def test_packets_late_in_a_long_recording(here, message, monkeypatch):
    monkeypatch.setattr("gnuradio.eppm.link.transfer.inspection._SEARCHED_SAMPLES", 1 << 19)
    here("send in --to tx.f32 --slot-rate 9k")
    light = np.r_[np.zeros(600_000), np.fromfile("tx.f32", "<f4")]
    np.outer(light, [0, 1]).astype("<f4").tofile("rx.cf32")
    here("receive rx.cf32 --out out")
    assert Path("out").read_bytes() == message


@pytest.mark.parametrize("piped", [False, True])
def test_a_rate_that_cannot_be_used_is_advised(here, message, piped):
    here("send in --to tx.wav --slot-rate 9k")
    with subprocess.Popen(["cat", "tx.wav"], stdout=subprocess.PIPE) as cat:
        source = f"/dev/fd/{cat.stdout.fileno()}" if piped else "tx.wav --slot-rate 12k"
        errors = here(f"receive {source} --out out", status=1)
    assert "found" not in here(f"receive tx.wav --out out {re.search('--slot-rate .*', errors)[0]}")
    assert Path("out").read_bytes() == message
