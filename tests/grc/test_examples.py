# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import re
import subprocess
import sys

import pytest
import yaml
from helpers import ROOT

EXAMPLES = {path.stem: path for path in sorted(ROOT.glob("examples/*.grc"))}


def run(folder, *words):
    environment = os.environ | {
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "QT_QPA_PLATFORM": "offscreen",
    }
    done = subprocess.run(
        words, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    # A file transfer that is stopped early rightly reports what is missing.
    complaint = re.search(":error: (?!missing)|Traceback", done.stdout + done.stderr)
    assert done.returncode == 0 and not complaint, done
    return done.stdout


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    run(folder, "grcc", "--output", ".", *EXAMPLES.values())
    return folder


def runs_in_a_window(name):
    text = EXAMPLES[name].read_text()
    return "qt_gui" in text and not re.search(r"id: (audio|uhd|soapy)_", text.split("\nblocks:")[1])


@pytest.mark.parametrize("name", filter(runs_in_a_window, EXAMPLES))
def test_an_example_opens_in_full_view_and_runs_while_its_sliders_move(compiled, name):
    blocks = yaml.safe_load(EXAMPLES[name].read_text())["blocks"]
    sliders = {
        block["name"]: float(block["parameters"]["stop"])
        for block in blocks
        if block["id"] == "variable_qtgui_range"
    }
    printed = run(compiled, sys.executable, ROOT / "tests/grc/drive.py", name, json.dumps(sliders))
    seen = json.loads(printed.splitlines()[-1])
    assert seen["flowed"] and all(seen["flowed"].values()), seen
    assert seen["hidden_pixels"] == [0, 0]


def test_the_headless_example_counts_errors(compiled):
    def wrong(power):
        printed = run(compiled, sys.executable, "eppm_headless.py", "--power", power)
        return int(re.search(r"(\d+) of 800000 bits", printed)[1])

    assert wrong("100n") == 0 < wrong("10n")
