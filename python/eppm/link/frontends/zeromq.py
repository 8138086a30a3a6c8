# SPDX-License-Identifier: GPL-3.0-or-later
"""Float samples over ZeroMQ: the sender binds a PUSH socket, and the receiver connects a PULL."""

import re
from typing import Any

from gnuradio import gr

from ..captures import check_channel
from .ends import Settings, Sink, Source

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


def _open(name: str, address: str) -> Any:
    from gnuradio import zeromq

    where = endpoint(address)
    try:
        make = getattr(zeromq, name)
        return make(gr.sizeof_float, 1, where, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise RuntimeError(f"{where}: {error}") from None


def source(address: str, settings: Settings) -> Source:
    """Connect to a sender, which may start later."""
    check_channel(settings.channel or 1, 1)
    return Source([_open("pull_source", address)], settings.rate)


def sink(address: str, settings: Settings) -> Sink:
    """Listen, and wait for a receiver. Messages still queued when the socket closes are lost."""
    block = _open("push_sink", address)
    block.set_max_noutput_items(_MESSAGE_SAMPLES)
    held_back = (_QUEUED_MESSAGES + 2) * _MESSAGE_SAMPLES
    return Sink([block], settings.rate, live=True, held_back=held_back, patience=_PATIENCE_SECONDS)
