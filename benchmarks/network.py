#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the table of docs/network.md. Source build/env.sh first, and run it as root.

Both ends run in real time, in network namespaces of their own, so it needs two idle cores.
"""

import argparse
import contextlib
import importlib
import itertools
import json
import math
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_TESTS = Path(__file__).parents[1] / "tests"
sys.path += [str(_TESTS), str(_TESTS / "network")]
rig = importlib.import_module("rig")

SAMPLE_RATE = 4_000_000
SNR_DB = 45  # the swing over the deviation of the noise
FAR = rig.ADDRESSES[1]

Row = tuple[str, str, str, bool]  # what, the result, the aim, and whether it was met


def _ping_ms(bench: Any) -> float:
    printed = bench.namespaces[0].run("ping", "-n", "-c", 50, "-i", 0.053, FAR).stdout
    return statistics.median(map(float, re.findall(r"time=([\d.]+)", printed)))


def _tcp(bench: Any, seconds: int) -> float:
    """Return the bit/s that iperf3's server received."""
    server = bench.namespaces[1].start(
        "iperf3", "--server", "--one-off", "--bind", FAR, "--forceflush", stdout=subprocess.PIPE
    )
    server.stdout.readline()
    done = bench.namespaces[0].run("iperf3", "--client", FAR, "--time", seconds, "--json")
    return float(json.loads(done.stdout)["end"]["sum_received"]["bits_per_second"])


def _recovery(bench: Any, what: str, *gains: tuple[float, float]) -> Row:
    """Set each gain for its seconds during a transfer, and time the traffic from the last change.

    It flows once another 50 kB have arrived, which is more than can have been on their way.
    """
    transfer = rig.Transfer(bench, 4_000_000)
    rig.wait_for(lambda: transfer.received() > 1_000_000, "the transfer to start")
    for gain, seconds in gains:
        bench.shine(gain)
        changed = time.monotonic()
        time.sleep(seconds)
    identical = transfer.arrives_identical()
    bench.shine(1)
    later = [(at - changed, size) for at, size in transfer.arrivals if at > changed]
    totals = itertools.accumulate(size for _, size in later)
    flowing = (at for (at, _), total in zip(later, totals, strict=True) if total >= 50_000)
    resumed = next(flowing, math.inf)
    result = f"{resumed:.2f} s; the transfer is {'identical' if identical else 'DAMAGED'}"
    return what, result, "2 s", identical and resumed <= 2


def _rows(bench: Any, seconds: int) -> Iterator[Row]:
    ends = bench.connect()
    ping = _ping_ms(bench)
    yield "Median ping, idle", f"{ping:.0f} ms", "50 ms", ping <= 50
    clean = _tcp(bench, seconds)
    yield "TCP", f"{clean / 1e6:.2f} Mbit/s", "2 Mbit/s", clean >= 2e6
    yield _recovery(bench, "Traffic flows after a fall of 20 dB", (0.1, 0))
    yield _recovery(bench, "Traffic flows after 5 s of a blocked beam", (0, 5), (1, 0))

    for end in ends:  # so that the counts are of this part alone
        end.stop()
    for beam in bench.beams:
        beam.destroyed = 0.1
    ends = bench.connect()
    lossy = _tcp(bench, seconds)
    counts = ends[1].stop()
    missed = counts["frames missed"] / (counts["frames missed"] + counts["frames"])
    yield (
        f"TCP with a tenth of the frames destroyed ({missed:.1%} were missed)",
        f"{lossy / 1e6:.2f} Mbit/s, or {lossy / clean:.0%}",
        "70%",
        lossy >= 0.7 * clean,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=10, help="of each run of iperf3")
    seconds = parser.parse_args().seconds
    if obstacle := rig.obstacle():
        raise SystemExit(f"this benchmark {obstacle}")
    print(f"{os.cpu_count()} cores, with a load average of {os.getloadavg()[0]:.1f} before\n")
    print("| At 4 MS/s and 45 dB | Measured | Aim |\n|---|---|---|")
    with contextlib.closing(rig.Bench(SAMPLE_RATE, SNR_DB)) as bench:
        for what, result, aim, met in _rows(bench, seconds):
            print(f"| {what} | {result} | {aim}{'' if met else ' (missed)'} |", flush=True)


if __name__ == "__main__":
    main()
