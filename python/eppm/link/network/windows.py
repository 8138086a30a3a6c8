# SPDX-License-Identifier: GPL-3.0-or-later
"""The two windows of selective-repeat ARQ. Sequence numbers wrap, and sizes are in bytes."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from .frames import PACKET_OVERHEAD, SEQUENCE_NUMBERS, WINDOW, Report

MOST_ATTEMPTS = 8  # with a fifth of the frames lost, 3 packets in a million are given up


@dataclass
class _Entry:
    data: bytes
    offered: float
    attempts: int = 0

    @property
    def size(self) -> int:
        return len(self.data) + PACKET_OVERHEAD


class SendWindow:
    """The packets that wait for their first attempt, and those that the far end may yet lack.

    Attributes:
        waiting_bytes: the size of the former.
        resent: how many attempts were not a packet's first.
        given_up: how many packets were dropped after they had been taken in.
    """

    def __init__(self, first: int) -> None:
        """`first` is the sequence number to begin with."""
        self._next = first
        self._waiting: deque[_Entry] = deque()
        self._sent: dict[int, _Entry] = {}  # oldest first
        self._lost: set[int] = set()
        self.waiting_bytes = self.resent = self.given_up = 0

    def __len__(self) -> int:
        return len(self._waiting) + len(self._sent)

    @property
    def oldest(self) -> int:
        """The first sequence number that may still be sent."""
        return next(iter(self._sent), self._next)

    @property
    def awaits_report(self) -> bool:
        """Whether a packet is under way."""
        return len(self._sent) > len(self._lost)

    @property
    def can_send(self) -> bool:
        """Whether `take` would give a packet."""
        return bool(self._lost or (self._waiting and self._is_open()))

    def add(self, data: bytes, now: float) -> None:
        """Queue a packet's `data`, at the time `now` in seconds."""
        self._waiting.append(_Entry(data, now))
        self.waiting_bytes += self._waiting[-1].size

    def take(self, room: float) -> list[tuple[int, bytes]]:
        """Return the next packets with their numbers: one, and as many more as fit in `room`."""
        taken: list[tuple[int, bytes]] = []
        for sequence in self._lost_in_order():
            entry = self._sent[sequence]
            if (room := room - entry.size) < 0 and taken:
                return taken
            self._lost.remove(sequence)
            entry.attempts += 1
            self.resent += 1
            taken.append((sequence, entry.data))
        while self._waiting and self._is_open():
            if (room := room - self._waiting[0].size) < 0 and taken:
                break
            entry = self._sent[self._next] = self._dequeue()
            entry.attempts = 1
            taken.append((self._next, entry.data))
            self._next = (self._next + 1) % SEQUENCE_NUMBERS
        return taken

    def settle(self, sequences: Iterable[int], report: Report | None) -> None:
        """Judge an attempt at these `sequences` by a later `report`. With none, forget them."""
        for sequence in sequences:
            if sequence not in self._sent:
                continue
            if report is None or report.covers(sequence):
                del self._sent[sequence]
            elif self._sent[sequence].attempts < MOST_ATTEMPTS:
                self._lost.add(sequence)
            else:
                self._give_up(sequence)

    def expire(self, before: float) -> None:
        """Give up the packets that were offered `before` that time, in seconds."""
        while self._sent and self._sent[self.oldest].offered < before:
            self._give_up(self.oldest)
        while self._waiting and self._waiting[0].offered < before:
            self._dequeue()
            self.given_up += 1

    def trim(self, limit: float) -> None:
        """Give up the oldest packets that wait for an attempt, until they fit in `limit`."""
        excess = self.waiting_bytes + sum(self._sent[each].size for each in self._lost) - limit
        for sequence in self._lost_in_order() if excess > 0 else ():
            if excess > 0:
                excess -= self._sent[sequence].size
                self._give_up(sequence)
        while excess > 0:
            excess -= self._dequeue().size
            self.given_up += 1

    def _is_open(self) -> bool:
        return (self._next - self.oldest) % SEQUENCE_NUMBERS < WINDOW

    def _lost_in_order(self) -> list[int]:
        oldest = self.oldest
        return sorted(self._lost, key=lambda each: (each - oldest) % SEQUENCE_NUMBERS)

    def _dequeue(self) -> _Entry:
        self.waiting_bytes -= self._waiting[0].size
        return self._waiting.popleft()

    def _give_up(self, sequence: int) -> None:
        del self._sent[sequence]
        self._lost.discard(sequence)
        self.given_up += 1


class ReceiveWindow:
    """Puts packets back in order.

    Attributes:
        expected: the sequence number of the next packet to deliver.
        skipped: how many packets never came, and will not be sent again.
    """

    def __init__(self) -> None:
        self._held: dict[int, bytes] = {}
        self.expected = self.skipped = 0

    def bitmap(self) -> int:
        """Return a number whose bit i is set if packet `expected` + i is held."""
        return sum(1 << self._ahead(sequence) for sequence in self._held)

    def restart(self, first: int) -> list[bytes]:
        """Return all that is held, in order, and expect the sequence number `first` next."""
        ready = [self._held.pop(each) for each in sorted(self._held, key=self._ahead)]
        self.expected = first
        return ready

    def add(self, oldest: int, packets: Iterable[tuple[int, bytes]]) -> list[bytes]:
        """Take in a frame's `oldest` number and its `packets`. Return those whose turn has come."""
        ready = []
        # A sender lags by at most a window. From any other number we start again, so that no
        # frame can put the two ends out of step for good.
        if (gap := self._ahead(oldest)) and gap < SEQUENCE_NUMBERS - WINDOW:
            passed = sorted(
                (each for each in self._held if self._ahead(each) < gap), key=self._ahead
            )
            ready = [self._held.pop(each) for each in passed]
            self.skipped += (gap - len(ready)) * (gap < SEQUENCE_NUMBERS // 2)
            self.expected = oldest
        for sequence, data in packets:
            if self._ahead(sequence) < WINDOW:
                self._held.setdefault(sequence, data)
        while self.expected in self._held:
            ready.append(self._held.pop(self.expected))
            self.expected = (self.expected + 1) % SEQUENCE_NUMBERS
        return ready

    def _ahead(self, sequence: int) -> int:
        return (sequence - self.expected) % SEQUENCE_NUMBERS
