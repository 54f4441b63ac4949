"""Rank 0: hands out chunks on demand, and evaluates between times."""

import itertools
import json
import math
import pickle
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from mpi4py import MPI

from paramin.errors import RunError
from paramin.objective import Floats, Objective
from paramin.parallel.dealing import MOST_POINTS_EACH, Dealer
from paramin.parallel.doorbell import Doorbell
from paramin.parallel.evaluator import CHUNK_SECONDS, Chunk, Cost, Evaluator, takes_whole_batches
from paramin.parallel.patience import Patience
from paramin.parallel.protocol import FAILED, TEXT_BYTES, Tag, decode, packets, pause, pieces, pump
from paramin.parallel.stop import Abandoned, Stop

#: Past either of these, rank 0 only coordinates: its own chunk would keep the others waiting.
SLOW_POINT_SECONDS = 1.0
MANY_RANKS = 128
#: Below either of these, each rank gets its whole share at once: more messages would gain nothing.
EVEN_SPREAD = 0.15
SMALL_IMBALANCE_SECONDS = 3e-4


@dataclass(slots=True)
class _Sent:
    chunk: Chunk
    reply: Floats
    scores: MPI.Request
    #: The send of the points, and the receive of any residuals.
    others: list[MPI.Request]


@dataclass(slots=True)
class _Peer:
    """Rank 0's view of one worker."""

    rank: int
    chunks: deque[_Sent] = field(default_factory=deque)
    points: int = 0
    #: Chunks that it has finished, whose residuals are on their way.
    arriving: deque[_Sent] = field(default_factory=deque)
    #: When it began its present chunk, on the patience clock.
    since: float = 0.0
    #: When it should be through with its chunks.
    free_at: float = 0.0

    def backlog(self, now: float, cost: Cost | None) -> float:
        """How many points it probably has still to do."""
        if not (cost and self.points):
            return self.points
        return min(self.points, max(self.free_at - now, 0.0) / cost.seconds)


class MpiEvaluator(Evaluator):
    def __init__(self, comm: MPI.Comm, stop: Stop, bell: Doorbell, library: str) -> None:
        super().__init__(stop)
        self.ranks = comm.Get_size()
        self.library = library
        self._comm, self._bell = comm, bell
        self._peers = [_Peer(rank) for rank in range(1, self.ranks)]
        self._keys: dict[int, int] = {}
        self._next_key = itertools.count()
        self._slowest_chunk = self._latest_chunk = 0.0
        self._patience = Patience()
        self._dealer = Dealer(self.ranks)
        self._last_news = time.perf_counter()
        self._unanswered: list[MPI.Request] = []

    def release(self, objective: Objective) -> None:
        super().release(objective)
        if (key := self._keys.pop(id(objective), None)) is not None:
            self._await_answers(self._tell_all(pickle.dumps((key, None)), Tag.OBJECTIVE))

    def on_every_rank(self, function: Callable[[], Any]) -> list[Any]:
        answers = self._tell_all(pickle.dumps(function), Tag.CALL)
        return [function(), *self._await_answers(answers)]

    def close(self, seconds: float) -> bool:
        """Dismiss the workers. False if one has not gone in time, so that the job must abort."""
        if self._patience.has_run_out:
            return False
        self._tell_all(b"", Tag.QUIT)
        began = time.perf_counter()
        while True:
            self._collect()
            self._hear_stop()
            busy = any(peer.chunks or peer.arriving for peer in self._peers)
            if not busy and MPI.Request.Testall(self._unanswered):
                self._hear_stop()
                return True
            if (waited := time.perf_counter() - began) > seconds:
                return False
            pause(waited)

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
            self._bell.ring(peer.rank)
        return answers

    def _await_answers(self, answers: list[tuple[int, MPI.Request, bytearray]]) -> list[Any]:
        began = self._patience.tick()
        for rank, request, _ in answers:
            while not request.Test():
                self._hear_stop()
                if self.stop.reason:
                    raise Abandoned
                pause(self._patience.tick() - began)
                self._patience.check(rank, began, None, self.worker_timeout)
        self._unanswered = [request for request in self._unanswered if not request.Test()]
        results = []
        for rank, _, text in answers:
            problem, result = json.loads(decode(text))
            if problem:
                raise RunError(f"{problem} (on rank {rank})")
            results.append(result)
        return results

    def _step(self) -> None:
        """Go on until a batch is complete, or for as long as a chunk may take."""
        began = time.perf_counter()
        while not self.stop.reason:
            own_chunk = self._hand_out()
            if own_chunk:
                self._see_off(own_chunk)
                seen_off = time.perf_counter()
                self._evaluate_here(own_chunk)
                self._dealer.hear(-1, time.perf_counter() - seen_off)
                pump(self._comm, 4 * len(self._peers))
            heard = self._collect()
            now = time.perf_counter()
            if heard or own_chunk:
                self._last_news = now
            if self._finished or now - began > CHUNK_SECONDS:
                break
            if not (self._queue and (heard or own_chunk)):
                pause(now - self._last_news, self._latest_chunk / 2)
        self._hear_stop()
        self._check_workers()

    def _hand_out(self) -> Chunk | None:
        """Send the workers what they have room for, and return rank 0's own chunk if it has one."""
        if not self._queue:
            return None
        cost = self._costs.get(id(self._queue[0].work.objective))
        joins_in = (
            cost is not None and cost.seconds < SLOW_POINT_SECONDS and self.ranks <= MANY_RANKS
        )
        now = time.perf_counter()
        if joins_in and self._can_deal():
            return self._deal(now)
        backlogs = [peer.backlog(now, cost) for peer in self._peers]
        share = (self._waiting + sum(backlogs)) / (len(self._peers) + joins_in)
        size = _chunk_size(share, cost)
        if takes_whole_batches(self._queue[0].work.objective):
            size = math.ceil(share)
        # Rank 0 keeps the last point, which is quicker evaluated than sent.
        for index, peer in enumerate(self._peers):
            if not peer.chunks and self._waiting > joins_in:
                backlogs[index] += self._send(peer, min(size, self._waiting - joins_in), now)
        if not joins_in:
            return None
        # A second chunk keeps a worker going while rank 0 is busy with its own. It is short,
        # because what has been sent cannot be taken back if the first proves slow.
        for peer, backlog in zip(self._peers, backlogs, strict=True):
            spare = min(math.ceil(size / 2), round(share - backlog), self._waiting - 1)
            if len(peer.chunks) == 1 and spare > 0:
                self._send(peer, spare, now)
        return self._take(size)

    def _can_deal(self) -> bool:
        batch = self._queue[0]
        each = min(MOST_POINTS_EACH, self._largest_chunk(batch.work) // 2)
        return (
            hasattr(batch.work.objective, "efforts")
            and batch.size == self._waiting == batch.work.awaited
            and 2 * self.ranks <= batch.size <= each * self.ranks
            and not any(peer.chunks for peer in self._peers)
        )

    def _deal(self, now: float) -> Chunk | None:
        """One chunk for each rank, with rank 0's last."""
        batch = self._queue[0]
        objective: Any = batch.work.objective
        efforts = objective.efforts(batch.work.points[batch.rows])
        if batch.work.residuals is None and batch.start == 0:
            batch.order = efforts.argsort(kind="stable")
            efforts = efforts[batch.order]
        *sizes, own = self._dealer.deal(efforts.tolist())
        for peer, size in zip(self._peers, sizes, strict=True):
            if size:
                self._send(peer, size, now)
        return self._take(own) if own else None

    def _see_off(self, own_chunk: Chunk) -> None:
        """Give stalled sends a moment: none moves while rank 0 evaluates."""
        sends = [peer.chunks[0].others[0] for peer in self._peers if peer.chunks]
        cost = self._costs.get(id(own_chunk.work.objective))
        deadline = time.perf_counter() + (cost.seconds * own_chunk.size / 10 if cost else 0)
        while not MPI.Request.Testall(sends) and time.perf_counter() < deadline:
            pass

    def _send(self, peer: _Peer, size: int, now: float) -> int:
        """Send the next chunk of up to `size` points. Returns how many it has."""
        chunk = self._take(size)
        work, rows = chunk.work, chunk.rows
        residuals = chunk.flat_residuals()
        message = np.empty(2 + chunk.size * work.points.shape[1])
        message[0], message[1] = self._keys[id(work.objective)], len(residuals)
        message[2:] = work.points[rows].ravel()
        reply = np.empty(1 + chunk.size * work.scores.shape[1])
        others = [self._comm.Isend([message, MPI.BYTE], peer.rank, Tag.CHUNK)]
        scores = self._comm.Irecv([reply, MPI.BYTE], peer.rank, Tag.SCORES)
        for piece in pieces(len(residuals)):
            others.append(self._comm.Irecv([residuals[piece], MPI.BYTE], peer.rank, Tag.RESIDUALS))
        if not peer.chunks:
            peer.since, peer.free_at = self._patience.now, now
        self._bell.ring(peer.rank)
        peer.chunks.append(_Sent(chunk, reply, scores, others))
        peer.points += chunk.size
        cost = self._costs.get(id(work.objective))
        peer.free_at = max(peer.free_at, now) + (cost.seconds * chunk.size if cost else 0.0)
        return chunk.size

    def _collect(self) -> bool:
        """Take in every chunk that has come back. True if there was one."""
        heard = False
        for peer in self._peers:
            # The worker is free once its scores are here, even if its residuals lag behind.
            while peer.chunks and peer.chunks[0].scores.Test():
                peer.arriving.append(sent := peer.chunks.popleft())
                peer.points -= sent.chunk.size
                peer.since, heard = self._patience.now, True
            if peer.arriving and not MPI.Request.Testall(peer.arriving[0].others):
                pump(self._comm, packets(peer.arriving[0].chunk.flat_residuals().nbytes))
            while peer.arriving and MPI.Request.Testall(peer.arriving[0].others):
                sent = peer.arriving.popleft()
                peer.since, heard = self._patience.now, True
                self._receive(peer, sent.chunk, sent.reply)
        return heard

    def _receive(self, peer: _Peer, chunk: Chunk, reply: Floats) -> None:
        seconds = float(reply[0])
        if seconds != FAILED:
            chunk.work.scores[chunk.rows] = reply[1:].reshape(chunk.size, -1)
            self._latest_chunk = seconds
            self._dealer.hear(peer.rank - 1, seconds)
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

    def _check_workers(self) -> None:
        self._patience.tick()
        for peer in self._peers:
            if owed := peer.chunks or peer.arriving:
                is_known = id(owed[0].chunk.work.objective) in self._costs
                slowest = self._slowest_chunk if is_known else None
                self._patience.check(peer.rank, peer.since, slowest, self.worker_timeout)


def _chunk_size(share: float, cost: Cost | None) -> int:
    """Half of a rank's share where costs differ, so that chunks shrink and all end together."""
    is_even = cost and (
        cost.spread < EVEN_SPREAD or share * cost.seconds * cost.spread < SMALL_IMBALANCE_SECONDS
    )
    return max(1, round(share) if is_even else math.ceil(share / 2))
