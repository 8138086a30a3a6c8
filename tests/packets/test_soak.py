# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess
import sys

import pytest
from helpers import ROOT


@pytest.mark.parametrize("air_format", ["1", "2"])
def test_a_short_soak(air_format):
    command = [sys.executable, ROOT / "scripts/soak.py", "--seconds", "3", "--rate", "5e6"]
    command += ["--air-format", air_format]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout + result.stderr
    assert " 0 damaged" in result.stdout
