# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels that the link's rates are stated for, made with SoX and SciPy.

Each takes what a transmitter wrote at its default amplitude, and adds a delay, a clock offset of
100 ppm and noise.
"""

import numpy as np
from packets.rig import sox
from scipy import constants, signal

SWING = 0.8


def light_of(samples):
    return np.clip(np.asarray(samples, np.float64) / SWING, 0, 1)


def bent(light, compression=0.25):
    return (light - compression * light**2) / (1 - compression)


def delayed(light, rng):
    return np.pad(light, (int(rng.integers(100, 3000)), 400))


def sound_card(light, snr_db, rng, effects="highpass -1 20 sinc -21000", speed=1.0001):
    """48 kHz. The noise's deviation is `snr_db` below the swing."""
    headroom = 0.5
    effects = f"speed {speed} rate -v 48000 {effects}".split()
    heard = sox(headroom * delayed(light, rng), *effects) / headroom
    return (heard + 10 ** (-snr_db / 20) * rng.standard_normal(len(heard))).astype(np.float32)


def led(light, rate, rng, power=40e-6, bandwidth=41.33e6, speed=1.0001):
    """Photoelectrons behind a sixth-order Bessel LED that gives `power` watts when fully on."""
    sections = signal.bessel(6, bandwidth, norm="mag", fs=rate, output="sos")
    shone = signal.sosfilt(sections, delayed(light, rng))
    shone = sox(0.5 * shone, "speed", speed, "rate", "-v", 48_000) / 0.5
    per_watt = 0.7 * 650e-9 / (constants.h * constants.c * rate)
    mean = per_watt * np.maximum(power * shone.astype(np.float64) + 0.1e-6, 0)
    return rng.poisson(mean).astype(np.float32)


# Each name's sample rate, whether its driver has two levels only, and the channel itself.
CHANNELS = {
    **{
        f"Sound card, {db} dB": (48e3, False, lambda x, rng, s=db: sound_card(light_of(x), s, rng))
        for db in (9, 21, 38)
    },
    "Bent LED": (48e3, False, lambda x, rng: sound_card(bent(light_of(x)), 38, rng)),
    "The paper's LED": (1.25e9, False, lambda x, rng: led(light_of(x), 1.25e9, rng)),
    "The same, switched": (2.5e9, True, lambda x, rng: led(1.0 * (light_of(x) > 0.5), 2.5e9, rng)),
}


def overlapped(samples, rng):
    """At 1.25 GS/s. A symbol of (35,17,8) with v = 154 peaks at the paper's 40 µW."""
    return led(light_of(samples), 1.25e9, rng, power=164e-6)
