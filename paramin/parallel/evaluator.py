"""What the fit loop asks of an evaluator, and the one that needs no MPI."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramin.errors import RunError, describe
from paramin.objective import Evaluations, Floats, Objective
from paramin.parallel.stop import Abandoned, Stop

#: A chunk is kept about this short, so that signals and checkpoints are seen to promptly.
CHUNK_SECONDS = 0.1
#: A chunk's residuals exist twice for a moment, so they are kept this small.
CHUNK_BYTES = 16 << 20


class Work:
    """One batch of points, and the arrays into which its results are received."""

    def __init__(self, objective: Objective, points: Floats, wants_residuals: bool = False) -> None:
        components = objective.components
        self.objective = objective
        self.points = np.ascontiguousarray(points, dtype=np.float64)
        self.scores = np.zeros((len(points), len(components)))
        self.residuals: Floats | None = None
        if wants_residuals:
            self.residuals = np.empty((len(points), sum(c.residual_count for c in components)))
        self.done = np.zeros(len(points), dtype=np.bool_)
        #: Rows that were submitted and have not come back.
        self.awaited = 0
        #: Set instead of results when the objective raised an exception.
        self.error: str | None = None

    def results(self) -> Evaluations:
        return Evaluations(self.scores, self.residuals)


@dataclass(slots=True)
class Chunk:
    """Rows of a batch that the simulator can share work between.

    Residuals are written in place, so rows that want them are neighbours.
    """

    work: Work
    start: int
    stop: int
    #: The batch's rows in another order, if `start` and `stop` are places in that.
    order: NDArray[np.intp] | None = None

    @property
    def rows(self) -> slice | NDArray[np.intp]:
        places = slice(self.start, self.stop)
        return places if self.order is None else self.order[places]

    @property
    def size(self) -> int:
        return self.stop - self.start

    def flat_residuals(self) -> Floats:
        """A view of where they go, which is empty if none is wanted."""
        residuals = self.work.residuals
        return np.empty(0) if residuals is None else residuals[self.start : self.stop].ravel()


@dataclass(slots=True)
class Cost:
    """What a point of one objective has lately taken."""

    seconds: float
    #: The mean relative deviation from that, between chunks.
    spread: float = 0.0

    def update(self, seconds: float) -> None:
        self.spread += 0.1 * (min(abs(seconds / self.seconds - 1), 1.0) - self.spread)
        self.seconds += 0.2 * (seconds - self.seconds)


def takes_whole_batches(objective: Objective) -> bool:
    """An objective says so if every call has a large cost of its own, like starting a program."""
    return getattr(objective, "takes_whole_batches", False)


def evaluate_checked(objective: Objective, points: Floats, residuals: Floats | None) -> Floats:
    """Return the scores, and fill `residuals` if given. An objective may offer to do so itself."""
    if residuals is not None and hasattr(objective, "evaluate_into"):
        scores: Floats = objective.evaluate_into(points, residuals)
    else:
        results = objective.evaluate(points, residuals=residuals is not None)
        scores = results.scores
        if residuals is not None and residuals.size:
            _check_shape("residuals", results.residuals, residuals.shape)
            residuals[:] = results.residuals
    _check_shape("scores", scores, (len(points), len(objective.components)))
    return scores


def _check_shape(name: str, array: Any, expected: tuple[int, ...]) -> None:
    """NumPy would silently stretch some other shapes to fit."""
    if np.shape(array) != expected:
        raise RunError(f"the objective gave {name} of shape {np.shape(array)}, expected {expected}")


class Evaluator:
    """Evaluates the batches of any number of fits and objectives, in this process.

    `submit` batches, then call `advance` until it has returned each of them.
    """

    ranks = 1
    #: The MPI library in use, for the log.
    library = "none"

    def __init__(self, stop: Stop | None = None) -> None:
        self.stop = stop or Stop()
        #: How long another rank may keep a chunk. None suits it to the evaluations seen so far.
        self.worker_timeout: float | None = None
        self._objectives: dict[int, Objective] = {}
        self._costs: dict[int, Cost] = {}
        self._queue: deque[Chunk] = deque()
        self._waiting = 0
        self._finished: list[Work] = []

    def prepare(self, objective: Objective) -> None:
        """Make every rank ready for an objective. `submit` does so when it first meets one."""
        if id(objective) not in self._objectives:
            self._introduce(objective)
            self._objectives[id(objective)] = objective

    def release(self, objective: Objective) -> None:
        """Free the memory of an objective that has no batch under way."""
        self._objectives.pop(id(objective), None)
        self._costs.pop(id(objective), None)

    def submit(self, work: Work, rows: int | None = None) -> None:
        """Queue those of the first `rows` rows that are not done yet."""
        self.prepare(work.objective)
        done = work.done[:rows]
        edges = [0, len(done)] if len(done) else []
        if np.count_nonzero(done):
            edges = np.flatnonzero(np.diff(done, prepend=True, append=True)).tolist()
        for start, stop in zip(edges[::2], edges[1::2], strict=True):
            self._queue.append(Chunk(work, start, stop))
            work.awaited += stop - start
            self._waiting += stop - start
        if not work.awaited:
            self._finished.append(work)

    def advance(self) -> list[Work]:
        """Work for a moment, and return the batches that are now complete or have failed."""
        self._step()
        finished, self._finished = self._finished, []
        return finished

    def evaluate(
        self, objective: Objective, points: Floats, *, residuals: bool = False
    ) -> Evaluations:
        """Evaluate one batch and wait for it, when no other is under way."""
        work = Work(objective, points, residuals)
        self.submit(work)
        while work not in self.advance():
            if self.stop.reason:
                raise Abandoned
        if work.error:
            raise RunError(work.error)
        return work.results()

    def on_every_rank(self, function: Callable[[], Any]) -> list[Any]:
        """Each rank's result of a picklable function. It must be a little JSON."""
        return [function()]

    def _introduce(self, objective: Objective) -> None:
        with self.stop.abandonable():
            objective.prepare()

    def _step(self) -> None:
        if self._queue:
            self._evaluate_here(self._take(self._waiting))

    def _take(self, size: int) -> Chunk:
        """Remove up to `size` rows from the head of the queue."""
        head = self._queue[0]
        size = min(size, head.size, self._largest_chunk(head.work))
        chunk = Chunk(head.work, head.start, head.start + size, head.order)
        head.start += size
        self._waiting -= size
        if not head.size:
            self._queue.popleft()
        return chunk

    def _largest_chunk(self, work: Work) -> int:
        cost = self._costs.get(id(work.objective))
        size = CHUNK_SECONDS / cost.seconds if cost else 1.0
        if takes_whole_batches(work.objective):
            size = len(work.points)
        if work.residuals is not None:
            size = min(size, CHUNK_BYTES / (8 * work.residuals.shape[1] + 1))
        return max(1, int(size))

    def _evaluate_here(self, chunk: Chunk) -> None:
        work, rows = chunk.work, chunk.rows
        residuals = None if work.residuals is None else work.residuals[rows]
        began = time.perf_counter()
        try:
            self.stop.may_abandon = True
            scores = evaluate_checked(work.objective, work.points[rows], residuals)
        except (Exception, SystemExit) as error:
            self._fail(chunk, describe(error) + (" (on rank 0)" if self.ranks > 1 else ""))
            return
        finally:
            self.stop.may_abandon = False
        work.scores[rows] = scores
        self._complete(chunk, time.perf_counter() - began)

    def _complete(self, chunk: Chunk, seconds: float) -> None:
        key, each = id(chunk.work.objective), max(seconds / chunk.size, 1e-9)
        if key in self._costs:
            self._costs[key].update(each)
        else:
            self._costs[key] = Cost(each)
        chunk.work.done[chunk.rows] = True
        self._settle(chunk)

    def _fail(self, chunk: Chunk, message: str) -> None:
        work = chunk.work
        work.error = work.error or message
        for queued in [queued for queued in self._queue if queued.work is work]:
            self._queue.remove(queued)
            self._waiting -= queued.size
            work.awaited -= queued.size
        self._settle(chunk)

    def _settle(self, chunk: Chunk) -> None:
        chunk.work.awaited -= chunk.size
        if not chunk.work.awaited:
            self._finished.append(chunk.work)
