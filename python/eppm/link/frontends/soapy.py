# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through gr-soapy, with what each common driver does not report."""

import math
import re
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from ...files.quantities import format_quantity
from .drivers import Losses
from .ends import Settings
from .radio import Radio

_DIRECT_SAMPLING_REACH = (0.0, 28.8e6)  # the RTL2832's clock; the upper half comes in as an alias


@dataclass(frozen=True)
class _Family:
    """What to know about a driver's devices.

    Attributes:
        driver: its name in `driver=`.
        name: what messages call a device.
        marks: a pattern for the names of its gains and antennas, sorted and joined by spaces.
            gr-soapy does not pass on a driver's key, and one driver may stand in front of another.
        lowest: the lowest frequency that works, in Hz, where it reports a lower one.
        least_rate: the lowest sample rate to choose, in S/s, where it reports a lower one.
        queued: how many samples it keeps when sending, and drops when the stream is closed.
        needs_bandwidth: its analogue filter must be set.
        hint: advice for a frequency out of reach.
    """

    driver: str
    name: str
    marks: str
    lowest: float = 0.0
    least_rate: float = 0.0
    queued: int = 0
    needs_bandwidth: bool = False
    hint: str = ""


_FAMILIES = (
    # SoapyRTLSDR reports 0 Hz for a Blog V4, whose up-converter starts near 300 kHz.
    _Family(
        "rtlsdr",
        "the RTL-SDR",
        "RX TUNER$",
        lowest=300e3,
        hint="; with direct_samp=2, a V3 takes up to 28.8 MHz",
    ),
    # SoapyHackRF reports 0 Hz and 1 MS/s, but the board is made for 1 MHz and 2 MS/s up. It keeps
    # 15 buffers of 2^17 samples, and libhackrf 4 more.
    _Family("hackrf", "the HackRF", "^AMP (LNA )?TX/RX VGA$", 1e6, 2e6, queued=19 << 17),
    _Family("plutosdr", "the Pluto", "^A(_BALANCED)? PGA$"),
    # SoapyLMS7 reports 0 Hz, and LimeSuite 100 kHz, with a FIFO of 2^22 samples. Under 30 MHz it
    # mixes digitally, and widens its filter for that only once it has been given a bandwidth.
    _Family("lime", "the Lime", "BAND1|LNAW", 100e3, queued=1 << 22, needs_bandwidth=True),
)


def _family(args: str, block: Any) -> _Family:
    drivers = re.findall(r"driver\s*=\s*(\w+)", args)
    names = " ".join(sorted([*block.list_gains(0), *block.list_antennas(0)]))
    known = (each for each in _FAMILIES if each.driver in drivers or re.search(each.marks, names))
    return next(known, _Family("", "the radio", ""))


def _lowest_from(least: float, ranges: Iterable[Any]) -> float:
    """Return the lowest value in `ranges` that is `least` or more, or else their highest."""
    ranges = list(ranges)
    offered = []
    for each in (each for each in ranges if each.maximum() >= least):
        above = max(0.0, least - each.minimum())
        if step := each.step():
            above = math.ceil(above / step) * step
        offered.append(min(math.ceil(each.minimum() + above), each.maximum()))
    return float(min(offered, default=max((each.maximum() for each in ranges), default=least)))


class SoapyRadio(Radio):
    """The device that the SoapySDR arguments `args` name, as a sink if it `sends`."""

    held_seconds = 0.25

    def __init__(self, args: str, sends: bool, settings: Settings) -> None:
        if "driver=" not in args:
            raise ValueError("name the SoapySDR driver, as in soapy:driver=rtlsdr")
        from gnuradio import soapy

        try:
            self.block = (soapy.sink if sends else soapy.source)(
                args, "fc32", 1, "", "", [""], [""]
            )
        except ValueError as error:
            if "number of channels" not in str(error):
                raise
            raise ValueError(f"soapy:{args} cannot {'send' if sends else 'receive'}") from None
        if settings.subdev is not None:
            self.block.set_frontend_mapping(settings.subdev)
        if settings.antenna is not None:
            self.block.set_antenna(0, settings.antenna)
        self._family = family = _family(args, self.block)
        self._losses = Losses(b"sU" if sends else b"sO")
        self.name, self.queued = family.name, family.queued
        if re.search(r"direct_samp\s*=\s*[12]", args):
            # The driver goes on reporting the range of the tuner, which is now bypassed.
            self.reach, self.mixes_at_baseband = _DIRECT_SAMPLING_REACH, True
        elif ranges := self.block.get_frequency_range(0):
            low = max(family.lowest, min(each.minimum() for each in ranges))
            self.reach, self.hint = (low, max(each.maximum() for each in ranges)), family.hint

    def rate_from(self, least: float) -> float:
        """The lowest rate that the device offers from `least` up."""
        least = max(least, self._family.least_rate)
        return _lowest_from(least, self.block.get_sample_rate_range(0))

    def set_rate(self, rate: float) -> float:
        """gr-soapy takes only a rate that the driver lists."""
        try:
            self.block.set_sample_rate(0, rate)
        except ValueError:
            raise ValueError(
                f"{self.name} does not offer {format_quantity(rate, 'S/s')}: leave out "
                f"--sample-rate, or give {self.rate_from(rate):.10g}"
            ) from None
        if self._family.needs_bandwidth:
            self.block.set_bandwidth(0, _lowest_from(rate, self.block.get_bandwidth_range(0)))
        return float(self.block.get_sample_rate(0))

    def tune(self, frequency: float) -> float:
        """A Pluto reports 70 MHz up, and silently stays put if its chip is set for 325 MHz up."""
        self.block.set_frequency(0, frequency)
        return float(self.block.get_frequency(0))

    def set_gain(self, gain: float) -> None:
        """gr-soapy would skip a gain out of range, and so would a device whose AGC is on."""
        span = self.block.get_gain_range(0)
        if not span.minimum() <= gain <= span.maximum():
            raise ValueError(
                f"--gain {gain:g}: {self.name} takes {span.minimum():g} to {span.maximum():g} dB"
            )
        if self.block.has_gain_mode(0):
            self.block.set_gain_mode(0, False)
        self.block.set_gain(0, gain)

    def warnings(self) -> list[str]:
        """Tell of overflows or underflows."""
        return self._losses.warnings()

    def watch(self) -> AbstractContextManager[None]:
        """Count overflows or underflows."""
        return self._losses.watch()
