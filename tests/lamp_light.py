# SPDX-License-Identifier: GPL-3.0-or-later
"""Other lamps, as a receiver sees them. They have a swing of 1, at 48 kHz."""

import numpy as np
from scipy import signal

RATE = 48_000
SWING = 0.8


def cycles(count, hertz, drift=0.0):
    """The phase of an oscillator whose frequency grows by the share `drift` each second."""
    seconds = np.arange(count) / RATE
    return hertz * (seconds + drift * seconds**2 / 2) + 0.123


def tone(count, hertz, drift=0.0):
    return np.sin(2 * np.pi * cycles(count, hertz, drift)) / 2


def pwm(count, hertz, duty, drift=0.0):
    """The Fourier series of a pulse train, up to 21 kHz."""
    k = np.arange(1, max(1, int(21_000 / hertz)) + 1)
    period = np.fft.irfft(np.r_[0, np.sin(np.pi * k * duty) / (np.pi * k)], 2**17) * 2**17
    return np.interp(cycles(count, hertz, drift) * 2**17, np.arange(2**17), period, period=2**17)


def recorded(data, name, count):
    seconds, volts = np.loadtxt(data / "flicker" / f"{name}.csv", delimiter=",").T
    loop = 0.002 if name.startswith("Hue") else 0.025
    light = signal.resample(volts[seconds - seconds[0] < loop - 1e-9], round(loop * RATE))
    return np.resize((light - light.mean()) / np.ptp(light), count)


def noisy(light, deviation=0.03, seed=0):
    """Adds white noise, whose deviation is a share of the link's swing."""
    noise = np.random.default_rng(seed).standard_normal(len(light))
    return (light + SWING * deviation * noise).astype(np.float32)


def payloads(count, length, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(length) for _ in range(count)]
