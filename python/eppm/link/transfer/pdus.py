# SPDX-License-Identifier: GPL-3.0-or-later
"""Python blocks that read PDUs, and miss none."""

import threading
from typing import Any

import pmt
from gnuradio import gr

PORT = pmt.intern("pdus")

# Half a minute at 8 Mbit/s: a disk may stall for that long before a live source is held up.
_MAILBOX_BYTES = 32 << 20
_ENTRY_BYTES = 600  # about what Python needs for a packet's dict


def payload_of(message: Any) -> bytes | None:
    """Return the bytes of a PDU, or None for any other message."""
    if pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message)):
        return bytes(pmt.u8vector_elements(pmt.cdr(message)))
    return None


class PduReader(gr.basic_block):
    """A block named `name` that calls `_take` for each message on its input `pdus`.

    The port has a handler, since the scheduler prunes the queue of one that has none.
    """

    def __init__(self, name: str) -> None:
        gr.basic_block.__init__(self, name, None, None)
        self.message_port_register_in(PORT)
        self.set_msg_handler(PORT, self._take)

    def _take(self, message: Any) -> None:
        raise NotImplementedError

    def _take_the_rest(self) -> None:
        """The scheduler leaves in the queue whatever came as the graph was ending."""
        while (message := self.delete_head_nowait(PORT)) is not None:
            self._take(message)


class Mailbox(PduReader):
    """Keeps the packets of a `packet_rx` for another thread, and pushes back when it is full."""

    def __init__(self) -> None:
        super().__init__("mailbox")
        self._packets: list[tuple[bytes, dict[str, Any]]] = []
        self._room = threading.Condition()
        self._held = 0
        self._limited = True

    def collect(self) -> list[tuple[bytes, dict[str, Any]]]:
        """Return the payload and the dict of each packet that has come since the last call."""
        with self._room:
            packets, self._packets, self._held = self._packets, [], 0
            self._room.notify()
        return packets

    def release(self) -> None:
        """Stop pushing back, so that the graph can stop."""
        with self._room:
            self._limited = False
            self._room.notify()

    def close(self) -> None:
        """Take in the last packets, once the graph has stopped."""
        self.release()
        self._take_the_rest()

    def _take(self, message: Any) -> None:
        payload = payload_of(message) or b""
        facts = pmt.to_python(pmt.car(message))
        with self._room:
            self._room.wait_for(lambda: self._held < _MAILBOX_BYTES or not self._limited)
            self._packets.append((payload, facts))
            self._held += len(payload) + _ENTRY_BYTES
