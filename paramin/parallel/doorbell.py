"""Lets a worker on rank 0's host sleep until it has a message, instead of polling for one.

MPI offers no wait that leaves the core free, and with many ranks a core the polls themselves
crowd out the work. A ring only numbers a message, and may be lost: all messages go through MPI.
"""

import select
import socket
import sys
from collections import Counter
from contextlib import suppress

_NUMBER_BYTES = 8


class Doorbell:
    """One rank's socket. Its name is in Linux's abstract namespace, so no file is left behind."""

    def __init__(self, job: str, rank: int) -> None:
        self._prefix = f"\0paramin-{job}-"
        self._out_of_reach: set[int] = set()
        self._sent: Counter[int] = Counter()
        self._socket: socket.socket | None = None
        #: The number of the last message that was rung for, from 1. If 0, rank 0 may be too far.
        self.heard = 0
        if sys.platform == "linux":
            with suppress(OSError):
                bell = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
                bell.bind(f"{self._prefix}{rank}")
                self._poll = select.poll()
                self._poll.register(bell, select.POLLIN)
                self._socket = bell

    def ring(self, rank: int) -> None:
        """Call it after each message to a worker."""
        if self._socket and rank not in self._out_of_reach:
            self._sent[rank] = number = self._sent[rank] + 1
            try:
                self._socket.sendto(number.to_bytes(_NUMBER_BYTES), f"{self._prefix}{rank}")
            except BlockingIOError:
                pass  # The worker has rings yet to hear, and looks for messages after each.
            except OSError:
                self._out_of_reach.add(rank)

    def wait(self, seconds: float) -> None:
        """Return as soon as there is a ring that has not been heard."""
        if self._socket and self._poll.poll(1000 * seconds):
            self.heard = int.from_bytes(self._socket.recv(_NUMBER_BYTES))
