# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel in physical units."""

from typing import Any

from .. import _native, checks
from ..checks import Floats
from ..files import FilePath
from .budget import EFFICIENCY, WAVELENGTH, photoelectrons
from .optics import Optics
from .responses import ImpulseResponse
from .taps import Taps

# The paper's link: (11,5,2) at 200 Mbit/s, with 5e-16 J a bit, under 0.1 µW of room light.
SLOT_RATE = 635.9e6
PEAK_POWER = 0.22e-6
BACKGROUND_POWER = 0.1e-6


def room_taps(slot_time: float, **optics: Any) -> Taps:
    return Optics(**optics).taps(slot_time)


class vlc_channel(_native.poisson_channel):
    """`poisson_channel`, set in watts, seconds and metres.

    `peak_power` is received from a slot at 1.0 over a path of gain 1. The room is a line of sight
    of gain `los`, and a Gaussian echo of gain `nlos` with its `delay` and standard deviation
    `spread`. A response file, `cir`, takes their place: it gives the shape, with a gain of 1.
    `receiver_noise` is in photoelectrons RMS a slot.
    """

    def __init__(
        self,
        slot_rate: float = SLOT_RATE,
        peak_power: float = PEAK_POWER,
        background_power: float = BACKGROUND_POWER,
        *,
        wavelength: float = WAVELENGTH,
        efficiency: float = EFFICIENCY,
        los: float = 1.0,
        nlos: float = 0.0,
        delay: float = 0.0,
        spread: float = 0.0,
        cir: FilePath | ImpulseResponse | None = None,
        led_bandwidth: float | None = None,
        led_model: str = "bessel",
        receiver_noise: float = 0.0,
        noise: bool = True,
        seed: int = 0,
    ) -> None:
        slot_time = 1 / checks.positive("slot_rate", slot_rate)
        per_watt = photoelectrons(1, slot_time, wavelength=wavelength, efficiency=efficiency)
        room = Optics(los, nlos, delay, spread, cir, None, None, led_bandwidth, led_model).taps(
            slot_time
        )
        super().__init__(
            room.taps, 0, 0, seed, room.cursor, receiver_noise=receiver_noise, noise=noise
        )
        self._room, self._per_watt = room, per_watt
        self.set_peak_power(peak_power)
        self.set_background_power(background_power)

    def taps(self) -> Floats:
        """With `cursor()`, `signal()` and `background()`, this is what `ml_decoder` needs."""
        return self._room.taps.copy()

    def cursor(self) -> int:
        return self._room.cursor

    def set_peak_power(self, peak_power: float) -> None:
        self.set_signal(checks.amount("peak_power", peak_power) * self._per_watt)

    def set_background_power(self, background_power: float) -> None:
        self.set_background(checks.amount("background_power", background_power) * self._per_watt)
