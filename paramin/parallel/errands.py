"""Rank 0 can also hand a worker a whole piece of work, such as a second of one fit."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mpi4py import MPI

from paramin.errors import RunError
from paramin.objective import Objective
from paramin.parallel.doorbell import Doorbell
from paramin.parallel.master import MpiEvaluator
from paramin.parallel.protocol import BURST, Tag, pack, pause, pump, unpack
from paramin.parallel.stop import Stop

#: A send moves only while rank 0 is in the library, so it stays there this long at most.
_SENDING_SECONDS = 0.02


@dataclass(slots=True)
class _Away:
    objective: Objective
    #: The send, and then the receive of the reply.
    request: MPI.Request
    #: On the patience clock, and counted from when it should be back.
    due: float
    reply: bytearray | None = None


class ErrandEvaluator(MpiEvaluator):
    """Errands and batches of points must not be under way at the same time."""

    def __init__(self, comm: MPI.Comm, stop: Stop, bell: Doorbell, library: str) -> None:
        super().__init__(comm, stop, bell, library)
        self._away: dict[int, _Away] = {}
        #: A worker keeps the objective of its last errand.
        self._held: dict[int, Objective] = {}
        self._most_overdue: float | None = None

    def send_errand(
        self, rank: int, objective: Objective, errand: Callable[[Stop], Any], seconds: float
    ) -> None:
        new = None if self._held.get(rank) is objective else objective
        self._held[rank] = objective
        message = pack((new, pack(errand, objective)))
        request = self._comm.Isend(message, rank, Tag.ERRAND)
        self._away[rank] = _Away(objective, request, self._patience.tick() + seconds)
        self._bell.ring(rank)
        began = time.perf_counter()
        while not request.Test() and time.perf_counter() - began < _SENDING_SECONDS:
            pause(time.perf_counter() - began)

    def collect_errands(self, *, wait: bool) -> dict[int, Any]:
        """The results that have come back, by rank. With `wait`, it pauses if there is none."""
        results, now = {}, self._patience.tick()
        for rank, away in self._returned().items():
            problem, result = unpack(bytes(away.reply or b""), away.objective)
            if problem:
                raise RunError(f"{problem} (on rank {rank})")
            if result is not None:  # Otherwise a signal cut it short, and the job is stopping.
                results[rank] = result
            self._most_overdue = max(self._most_overdue or 0.0, now - away.due)
        self._hear_stop()
        for rank, away in self._away.items():
            self._patience.check(rank, away.due, self._most_overdue, self.worker_timeout)
        if results or not wait:
            self._last_news = time.perf_counter()
        else:
            pause(time.perf_counter() - self._last_news)
        return results

    def close(self, seconds: float) -> bool:
        began = time.perf_counter()
        while self._away and not self._patience.has_run_out:
            self._returned()
            if (waited := time.perf_counter() - began) > seconds:
                return False
            pause(waited)
        return super().close(seconds)

    def _returned(self) -> dict[int, _Away]:
        status = MPI.Status()
        pump(self._comm, BURST)
        while self._comm.Iprobe(MPI.ANY_SOURCE, Tag.RETURN, status):
            away = self._away[rank := status.Get_source()]
            away.request.Wait()  # It has been answered, so it has arrived.
            away.reply = bytearray(status.Get_count(MPI.BYTE))
            away.request = self._comm.Irecv(away.reply, rank, Tag.RETURN)
        done = [rank for rank, away in self._away.items() if away.reply and away.request.Test()]
        return {rank: self._away.pop(rank) for rank in done}
