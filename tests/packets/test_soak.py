# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

from helpers import ROOT


def test_a_short_soak():
    command = [sys.executable, ROOT / "scripts/soak.py", "--seconds", "3", "--rate", "5e6"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert " 0 damaged" in result.stdout
