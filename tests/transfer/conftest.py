# SPDX-License-Identifier: GPL-3.0-or-later
import random
import subprocess

import pytest
from helpers import COMMAND


@pytest.fixture
def message(tmp_path, monkeypatch):
    """Work in an empty folder, with a file `in` whose middle packet is all zeros."""
    monkeypatch.chdir(tmp_path)
    content = random.Random(4).randbytes(256) + bytes(256) + random.Random(5).randbytes(700)
    (tmp_path / "in").write_bytes(content)
    return content


@pytest.fixture
def start():
    """Start gr-eppm in the background, and end it with the test."""
    started = []

    def launch(*args):
        pipe = subprocess.PIPE
        started.append(subprocess.Popen([COMMAND, *args], stdout=pipe, stderr=pipe, text=True))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()
