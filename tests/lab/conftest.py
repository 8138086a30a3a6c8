# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess

import pytest
from gnuradio.eppm.cli import main


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs one line of gr-eppm in this process, which spares its start."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        words = [*line.split(), *map(str, more)]
        words += ["--workers", "1"] * (words[0] in ("ber", "figures"))
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run


@pytest.fixture
def points(command):
    """The points that gr-eppm ber prints for these flags."""

    def run(flags):
        result = command(f"ber {flags} --json")
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)["points"]

    return run
