# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples over ZeroMQ: the sender binds a PUSH socket, and the receiver connects a PULL.

They are floats, or complex floats with a carrier.
"""

import re
from typing import Any

from gnuradio import blocks, gr

from ..captures import check_channel
from . import carrier
from .ends import Settings, Sink, Source
from .live import live

_POLL_MILLISECONDS = 50
_QUEUED_MESSAGES = 4
_MESSAGE_SAMPLES = 8192
_PATIENCE_SECONDS = 5.0


def endpoint(address: str) -> str:
    """Expand PORT, which means loopback, or HOST:PORT. A full address is left as it is."""
    if "://" in address:
        return address
    found = re.fullmatch(r"(?:(.*):)?([0-9]{1,5})", address)
    if not found or not 0 < int(found[2]) < 65536:
        raise ValueError(f"zmq:{address} needs a port, as in zmq:5555 or zmq:HOST:5555")
    host = "127.0.0.1" if found[1] in (None, "", "localhost") else found[1]
    return f"tcp://{host}:{found[2]}"


def _open(name: str, address: str, iq: bool) -> Any:
    from gnuradio import zeromq

    where, size = endpoint(address), gr.sizeof_gr_complex if iq else gr.sizeof_float
    try:
        return getattr(zeromq, name)(size, 1, where, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise RuntimeError(f"{where}: {error}") from None


def source(address: str, settings: Settings) -> Source:
    """Connect to a sender at `address`, which may start later."""
    check_channel(settings.channel or 1, 1)
    iq = settings.carrier is not None
    block = _open("pull_source", address, iq)
    last = blocks.complex_to_float() if iq else block
    heard = Source(
        {port + 1: (last, port) for port in range(1 + iq)},
        settings.rate,
        lambda: f"{endpoint(address)}: {'complex ' * iq}floats, {settings.rate:,.10g} S/s",
        chains=[(block, last)] if iq else [],
    )
    return carrier.demodulated(live(heard, full_scale=None), settings, iq=iq)


def sink(address: str, settings: Settings) -> Sink:
    """Listen at `address` for a receiver. Messages still queued when the socket closes are lost."""
    iq = settings.carrier is not None
    block = _open("push_sink", address, iq)
    block.set_max_noutput_items(_MESSAGE_SAMPLES)
    held_back = (_QUEUED_MESSAGES + 2) * _MESSAGE_SAMPLES
    sent = Sink(
        [block],
        settings.rate,
        live=True,
        held_back=held_back,
        # A socket falls silent at the end, where a radio would go on and push the last slots out.
        queued=carrier.delay(settings, settings.rate) if iq else 0,
        patience=_PATIENCE_SECONDS,
    )
    return carrier.modulated(sent, settings, iq=iq)
