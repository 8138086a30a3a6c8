# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a generated flowgraph for a moment, moves its sliders, and prints what flowed as JSON."""

import importlib
import json
import sys
import time

from PyQt5 import Qt

name, sliders = sys.argv[1], json.loads(sys.argv[2])
sys.path.insert(0, ".")
application = Qt.QApplication([])
graph = getattr(importlib.import_module(name), name)()
ours = {
    key: block
    for key, block in vars(graph).items()
    if type(block).__module__.startswith("gnuradio.eppm") and hasattr(block, "to_basic_block")
}


def items():
    return {
        key: block.nitems_read(0)
        if block.input_signature().min_streams()
        else block.nitems_written(0)
        for key, block in ours.items()
        if hasattr(block, "nitems_read")
    }


def run_until_all_move():
    before, deadline = items(), time.monotonic() + 60
    while (
        any(count == before[key] for key, count in items().items()) and time.monotonic() < deadline
    ):
        application.processEvents()
        time.sleep(0.02)
    return {key: count - before[key] for key, count in items().items()}


graph.start()
run_until_all_move()
for slider, value in sliders.items():
    getattr(graph, f"set_{slider}")(value)
flowed = run_until_all_move()
graph.stop()
graph.wait()
print(json.dumps(flowed))
