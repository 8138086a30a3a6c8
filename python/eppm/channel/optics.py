# SPDX-License-Identifier: GPL-3.0-or-later
"""The way of the light from the LED's driver to the detector, however the user describes it."""

from dataclasses import dataclass, fields

from ..files import FilePath
from .responses import ImpulseResponse, load_cir, shape_taps
from .taps import Sampling, Taps
from .units import Quantity


@dataclass(frozen=True)
class Optics:
    """An LED and a room. The fields are the arguments of `vlc_channel` of the same names."""

    los: float = 1.0
    nlos: float = 0.0
    delay: Quantity = 0.0
    spread: Quantity = 0.0
    cir: FilePath | ImpulseResponse | None = None
    led_bandwidth: Quantity | None = None
    led_model: str = "bessel"

    def __post_init__(self) -> None:
        if self.cir and (self.los, self.nlos, self.delay, self.spread) != (1, 0, 0, 0):
            raise ValueError("give cir, or los, nlos, delay and spread, not both")

    @classmethod
    def names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    def taps(self, slot_time: float, late: float = 0.0) -> Taps:
        """Taps for slots of `slot_time` seconds, whose windows open `late` slots too late."""
        sampling = Sampling.checked(slot_time, self.led_bandwidth, self.led_model, late)
        if isinstance(self.cir, ImpulseResponse):
            return shape_taps(self.cir, sampling)
        if self.cir:
            return shape_taps(load_cir(self.cir), sampling)
        return sampling.paths(self.los, self.nlos, self.delay, self.spread)

    def lighting(self) -> None:
        return None
