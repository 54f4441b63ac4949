"""Lets a worker on rank 0's host sleep until it has a message, instead of polling for one.

MPI offers no wait that leaves the core free, and with many ranks a core the polls themselves
crowd out the work. A ring carries nothing and may be lost: the messages all go through MPI.
"""

import select
import socket
import sys
from contextlib import suppress


class Doorbell:
    """One rank's socket. Its name is in Linux's abstract namespace, so no file is left behind."""

    def __init__(self, job: str, rank: int) -> None:
        self._prefix = f"\0paramin-{job}-"
        self._out_of_reach: set[int] = set()
        self._socket: socket.socket | None = None
        #: Whether rank 0 has been heard, and so can be counted on to ring.
        self.works = False
        if sys.platform == "linux":
            with suppress(OSError):
                bell = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
                bell.bind(f"{self._prefix}{rank}")
                self._poll = select.poll()
                self._poll.register(bell, select.POLLIN)
                self._socket = bell

    def ring(self, rank: int) -> None:
        if self._socket and rank not in self._out_of_reach:
            try:
                self._socket.sendto(b"!", f"{self._prefix}{rank}")
            except BlockingIOError:
                pass
            except OSError:
                self._out_of_reach.add(rank)

    def wait(self, seconds: float) -> bool:
        """True as soon as the bell has rung. Earlier rings are used up too."""
        rang = False
        while self._socket and self._poll.poll(0 if rang else 1000 * seconds):
            self._socket.recv(1)
            self.works = rang = True
        return rang
