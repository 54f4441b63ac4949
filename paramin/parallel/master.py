"""Rank 0: hands out chunks on demand, and evaluates between times."""

import itertools
import math
import pickle
import time
from collections import deque
from dataclasses import dataclass, field

import numpy as np
from mpi4py import MPI

from paramin.errors import RunError
from paramin.objective import Floats, Objective
from paramin.parallel.evaluator import CHUNK_SECONDS, Chunk, Evaluator
from paramin.parallel.protocol import FAILED, TEXT_BYTES, Tag, decode, pause
from paramin.parallel.stop import Abandoned, Stop

#: Past either of these, rank 0 only coordinates: its own chunk would keep the others waiting.
SLOW_POINT_SECONDS = 1.0
MANY_RANKS = 128
#: Splitting work finer than this costs more in messages than it gains in balance.
SHORT_CHUNK_SECONDS = 2e-3
#: A worker may keep a chunk this long, or this many times as long as the slowest chunk so far.
TIMEOUT_SECONDS = 60.0
TIMEOUT_FACTOR = 20
#: The limit while nothing is known of the cost: for preparing, and for the first evaluation.
FIRST_TIMEOUT_SECONDS = 3600.0


@dataclass(slots=True)
class _Sent:
    chunk: Chunk
    reply: Floats
    #: The send of the points, the receive of the scores, and that of any residuals.
    requests: list[MPI.Request]


@dataclass(slots=True)
class _Peer:
    """Rank 0's view of one worker."""

    rank: int
    chunks: deque[_Sent] = field(default_factory=deque)
    points: int = 0
    #: When it began its present chunk, on the patience clock.
    since: float = 0.0


class MpiEvaluator(Evaluator):
    def __init__(self, comm: MPI.Comm, stop: Stop, library: str) -> None:
        super().__init__(stop)
        self.ranks = comm.Get_size()
        self.library = library
        self._comm = comm
        self._peers = [_Peer(rank) for rank in range(1, self.ranks)]
        self._keys: dict[int, int] = {}
        self._next_key = itertools.count()
        self._points_out = 0
        self._slowest_chunk = 0.0
        self._chunk_seconds = 0.0
        self._patience = 0.0
        self._last_look = self._last_news = time.perf_counter()
        self._unanswered: list[MPI.Request] = []
        self._lost_a_rank = False

    def release(self, objective: Objective) -> None:
        super().release(objective)
        if (key := self._keys.pop(id(objective), None)) is not None:
            self._await_answers(self._tell_all(pickle.dumps((key, None)), Tag.OBJECTIVE))

    def close(self, seconds: float) -> bool:
        """Dismiss the workers. False if one has not gone in time, so that the job must abort."""
        if self._lost_a_rank:
            return False
        self._tell_all(b"", Tag.QUIT)
        began = time.perf_counter()
        while True:
            self._collect()
            self._hear_stop()
            if not self._points_out and MPI.Request.Testall(self._unanswered):
                self._hear_stop()
                return True
            if (waited := time.perf_counter() - began) > seconds:
                return False
            pause(waited, 0.0)

    def _introduce(self, objective: Objective) -> None:
        key = next(self._next_key)
        answers = self._tell_all(pickle.dumps((key, objective)), Tag.OBJECTIVE)
        super()._introduce(objective)
        self._await_answers(answers)
        self._keys[id(objective)] = key

    def _tell_all(self, message: bytes, tag: Tag) -> list[tuple[int, MPI.Request, bytearray]]:
        answers = []
        for peer in self._peers:
            text = bytearray(TEXT_BYTES)
            answers.append((peer.rank, self._comm.Irecv(text, peer.rank, Tag.ANSWER), text))
            self._unanswered += [self._comm.Isend(message, peer.rank, tag), answers[-1][1]]
        return answers

    def _await_answers(self, answers: list[tuple[int, MPI.Request, bytearray]]) -> None:
        began = self._tick()
        for rank, request, _ in answers:
            while not request.Test():
                self._hear_stop()
                if self.stop.reason:
                    raise Abandoned
                waited = self._tick() - began
                self._check_patience(rank, waited, self.worker_timeout or FIRST_TIMEOUT_SECONDS)
                pause(waited, 0.0)
        self._unanswered = [request for request in self._unanswered if not request.Test()]
        for rank, _, text in answers:
            if problem := decode(text):
                raise RunError(f"{problem} (on rank {rank})")

    def _step(self) -> None:
        """Go on until a batch is complete, or for as long as a chunk may take."""
        began = time.perf_counter()
        while not self.stop.reason:
            joins_in = self._joins_in()
            self._hand_out(joins_in)
            if joins_in and self._queue:
                self._evaluate_here(self._take(self._chunk_size(self.ranks)))
                self._last_news = time.perf_counter()
            heard = self._collect()
            now = time.perf_counter()
            if heard:
                self._last_news = now
            if self._finished or now - began > CHUNK_SECONDS:
                break
            if not heard and not (joins_in and self._queue):
                pause(now - self._last_news, 0.0)
        self._hear_stop()
        self._check_workers()

    def _joins_in(self) -> bool:
        if not self._queue or self.ranks > MANY_RANKS:
            return False
        cost = self._seconds_per_point.get(id(self._queue[0].work.objective), math.inf)
        return cost < SLOW_POINT_SECONDS

    def _hand_out(self, joins_in: bool) -> None:
        """Give each worker a chunk, and a second to start on while rank 0 is busy."""
        evaluators = len(self._peers) + joins_in
        size = self._chunk_size(evaluators) if self._queue else 0
        for peer in self._peers:
            # A last point is quicker evaluated here than sent.
            if self._waiting <= joins_in:
                return
            if not peer.chunks:
                self._send(peer, self._take(min(size, self._waiting - joins_in)))
        if not joins_in:
            return
        share = (self._waiting + self._points_out) // evaluators
        for peer in self._peers:
            spare = min(size, share - peer.points, self._waiting - 1)
            if len(peer.chunks) == 1 and spare > 0:
                self._send(peer, self._take(spare))

    def _chunk_size(self, evaluators: int) -> int:
        """Half of a rank's share of what is left, so that chunks shrink and all finish together."""
        share = math.ceil((self._waiting + self._points_out) / evaluators)
        cost = self._seconds_per_point.get(id(self._queue[0].work.objective), math.inf)
        if share * cost < 2 * SHORT_CHUNK_SECONDS:
            return share
        return math.ceil(share / 2)

    def _send(self, peer: _Peer, chunk: Chunk) -> None:
        work, rows = chunk.work, slice(chunk.start, chunk.stop)
        wants_residuals = work.residuals is not None and work.residuals.size > 0
        message = np.empty(2 + chunk.size * work.points.shape[1])
        message[0], message[1] = self._keys[id(work.objective)], wants_residuals
        message[2:] = work.points[rows].ravel()
        reply = np.empty(1 + chunk.size * work.scores.shape[1])
        requests = [
            self._comm.Isend([message, MPI.BYTE], peer.rank, Tag.CHUNK),
            self._comm.Irecv([reply, MPI.BYTE], peer.rank, Tag.SCORES),
        ]
        if work.residuals is not None and wants_residuals:
            target = [work.residuals[rows], MPI.BYTE]
            requests.append(self._comm.Irecv(target, peer.rank, Tag.RESIDUALS))
        if not peer.chunks:
            peer.since = self._patience
        peer.chunks.append(_Sent(chunk, reply, requests))
        peer.points += chunk.size
        self._points_out += chunk.size

    def _collect(self) -> bool:
        """Take in every chunk that has come back. True if there was one."""
        before = self._points_out
        for peer in self._peers:
            while peer.chunks and MPI.Request.Testall(peer.chunks[0].requests):
                sent = peer.chunks.popleft()
                peer.points -= sent.chunk.size
                self._points_out -= sent.chunk.size
                peer.since = self._patience
                self._receive(peer, sent.chunk, sent.reply)
        return self._points_out < before

    def _receive(self, peer: _Peer, chunk: Chunk, reply: Floats) -> None:
        seconds = float(reply[0])
        if seconds != FAILED:
            chunk.work.scores[chunk.start : chunk.stop] = reply[1:].reshape(chunk.size, -1)
            self._slowest_chunk = max(self._slowest_chunk, seconds)
            self._complete(chunk, seconds)
        elif problem := self._receive_text(peer.rank, Tag.ERROR):
            self._fail(chunk, f"{problem} (on rank {peer.rank})")
        else:
            self._hear_stop()

    def _receive_text(self, rank: int, tag: Tag) -> str:
        text = bytearray(TEXT_BYTES)
        self._comm.Recv(text, rank, tag)
        return decode(text)

    def _hear_stop(self) -> None:
        while self._comm.Iprobe(MPI.ANY_SOURCE, Tag.STOP):
            self.stop.request(self._receive_text(MPI.ANY_SOURCE, Tag.STOP))

    def _tick(self) -> float:
        """The patience clock. It skips long gaps, since a job that was suspended is not stuck."""
        now = time.perf_counter()
        self._patience += min(now - self._last_look, 2 * SLOW_POINT_SECONDS)
        self._last_look = now
        return self._patience

    def _check_workers(self) -> None:
        now = self._tick()
        for peer in self._peers:
            if peer.chunks:
                self._check_patience(peer.rank, now - peer.since, self._limit(peer.chunks[0].chunk))

    def _limit(self, chunk: Chunk) -> float:
        if self.worker_timeout:
            return self.worker_timeout
        if id(chunk.work.objective) not in self._seconds_per_point:
            return FIRST_TIMEOUT_SECONDS
        return max(TIMEOUT_SECONDS, TIMEOUT_FACTOR * self._slowest_chunk)

    def _check_patience(self, rank: int, waited: float, limit: float) -> None:
        if waited > limit:
            self._lost_a_rank = True
            raise RunError(
                f"rank {rank} has not answered for {limit:.0f} s. "
                "If an evaluation can take that long, give a larger --worker-timeout"
            )
