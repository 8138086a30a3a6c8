# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD and SoapySDR radios, tuned to 0 Hz, with the light in the real part of their samples."""

from typing import Any

from gnuradio import blocks

from ..captures import check_channel
from .ends import Settings, Sink, Source

_SOAPY_BUFFER_SECONDS = 0.25
_BASEBAND_HZ = 1.0


def _require_baseband(frequency: float) -> None:
    if abs(frequency) > _BASEBAND_HZ:
        raise ValueError(
            f"the radio tunes no lower than {frequency / 1e6:g} MHz, and the link needs 0 Hz, "
            "as an LFTX or LFRX board gives"
        )


def _open_uhd(direction: str, args: str, settings: Settings) -> tuple[Any, float]:
    from gnuradio import uhd

    block = getattr(uhd, f"usrp_{direction}")(args, uhd.stream_args("fc32", channels=[0]))
    if settings.subdev is not None:
        block.set_subdev_spec(settings.subdev, 0)
    if settings.antenna is not None:
        block.set_antenna(settings.antenna, 0)
    block.set_samp_rate(settings.rate)
    block.set_center_freq(uhd.tune_request(0.0), 0)
    _require_baseband(block.get_center_freq(0))
    if settings.gain is not None:
        block.set_gain(settings.gain, 0)
    return block, block.get_samp_rate()


def _open_soapy(direction: str, args: str, settings: Settings) -> tuple[Any, float]:
    if "driver=" not in args:
        raise ValueError("name the SoapySDR driver, as in soapy:driver=rtlsdr,direct_samp=2")
    from gnuradio import soapy

    block = getattr(soapy, direction)(args, "fc32", 1, "", "", [""], [""])
    if settings.subdev is not None:
        block.set_frontend_mapping(settings.subdev)
    if settings.antenna is not None:
        block.set_antenna(0, settings.antenna)
    block.set_sample_rate(0, settings.rate)
    lowest = min((each.minimum() for each in block.get_frequency_range(0)), default=0.0)
    _require_baseband(max(0.0, lowest))
    block.set_frequency(0, 0.0)
    if settings.gain is not None:
        block.set_gain(0, settings.gain)
    return block, block.get_sample_rate(0)


_OPENERS = {"uhd": _open_uhd, "soapy": _open_soapy}


def source(kind: str, args: str, settings: Settings) -> Source:
    """Receive from I (channel 1) or Q (channel 2), at the rate that the radio settles on."""
    channel = settings.channel or 1
    check_channel(channel, 2)
    block, rate = _OPENERS[kind]("source", args, settings)
    return Source([block, blocks.complex_to_float()], rate, [channel])


def sink(kind: str, args: str, settings: Settings) -> Sink:
    """Transmit on I, at the rate that the radio settles on."""
    block, rate = _OPENERS[kind]("sink", args, settings)
    chain = [blocks.float_to_complex(), block]
    if kind == "uhd":
        return Sink(chain, rate, live=True, plays_on=True)
    return Sink(chain, rate, live=True, held_back=round(rate * _SOAPY_BUFFER_SECONDS))
