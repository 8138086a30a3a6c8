# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet receiver's sensitivity in white noise, beside a decoder that is given the timing."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import eppm

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from packets import reference, rig

BATCH = 100
STEP_DB = 0.5


def snr_at_10_percent(loss: Callable[[float], float], start_db: float) -> float:
    """Steps to the two SNRs around 10% loss, and interpolates the loss's logarithm."""
    snr, lost = start_db, loss(start_db)
    step = STEP_DB if lost > 0.1 else -STEP_DB
    while ((following := loss(snr + step)) > 0.1) == (lost > 0.1):
        snr, lost = snr + step, following
    here, there = np.log(np.maximum([lost, following], 1e-3) / 0.1)
    return snr + step * here / (here - there)


def sensitivity(code: eppm.Code, fec: bool, args: argparse.Namespace) -> tuple[float, float]:
    """The SNRs at 10% loss of the ideal decoder and of packet_rx."""
    rng, batches = np.random.default_rng(args.seed), max(1, args.packets // BATCH)
    sent, ratio = rig.payloads(BATCH, args.length), args.samples_per_slot
    light = rig.transmit(sent, code, ratio, fec=fec, amplitude=0.5)
    samples = rig.sox(light, "speed", 1 + args.ppm / 1e6)

    def ideal(snr_db: float) -> float:
        trial = (snr_db, args.length, fec, BATCH, rng, code.codewords)
        return float(np.mean([reference.ideal_loss(*trial) for _ in range(batches)]))

    def real(snr_db: float) -> float:
        deviation = 0.5 * np.sqrt(ratio * code.duty * (1 - code.duty)) * 10 ** (-snr_db / 20)
        intact = 0
        for _ in range(batches):
            noisy = samples + deviation * rng.standard_normal(len(samples), np.float32)
            intact += len(set(rig.receive(noisy, ratio).payloads) & set(sent))
        return 1 - intact / (batches * BATCH)

    bound = snr_at_10_percent(ideal, (8 if fec else 15) - 10 * np.log10(code.q))
    return bound, snr_at_10_percent(real, bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", type=int, nargs=3, default=(11, 5, 2), metavar=("Q", "K", "LAM"))
    parser.add_argument("--length", type=int, default=256, help="bytes in a payload")
    parser.add_argument("--packets", type=int, default=500, help="at each SNR")
    parser.add_argument("--samples-per-slot", type=float, default=4)
    parser.add_argument("--ppm", type=float, default=1000, help="the clock offset")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    code = eppm.Code(*args.code)
    needed = {}
    for fec in (False, True):
        bound, needed[fec] = sensitivity(code, fec, args)
        print(
            f"{code}, FEC {'on' if fec else 'off'}: {bound:.2f} dB given the timing, "
            f"{needed[fec]:.2f} dB for packet_rx, {needed[fec] - bound:.2f} dB apart"
        )
    print(f"FEC gains {needed[False] - needed[True]:.2f} dB")


if __name__ == "__main__":
    main()
