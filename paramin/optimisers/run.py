"""One search with its bookkeeping: the pending batch, the count, the limit and the best point."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Evaluations, Floats, weighted_totals
from paramin.optimisers.base import Batch, Problem, Stage, State
from paramin.optimisers.saving import refill, snapshot
from paramin.optimisers.search import EXHAUSTED, Search
from paramin.optimisers.settings import Settings


@dataclass
class Tally:
    best: Floats
    #: The batch that has been asked for and not yet told. Without rows if there is none.
    pending: Floats
    wants_residuals: bool = False
    best_score: float = np.inf
    evaluations: int = 0
    stop_reason: str = ""


class Run:
    """Makes an `Optimiser` of a `Search`."""

    def __init__(self, search: type[Search], settings: Settings, problem: Problem) -> None:
        self.search = search(settings, problem)
        self.weights = np.array([component.weight for component in problem.components], float)
        limit = settings.max_evaluations
        self.limit = None if limit is None else max(limit, 1)
        self.tally = Tally(problem.start.copy(), np.empty((0, len(problem.start))))

    def ask(self) -> Batch:
        tally = self.tally
        if not len(tally.pending):
            with np.errstate(all="ignore"):
                batch = self.search.ask()
            room = None if self.limit is None else self.limit - tally.evaluations
            tally.pending, tally.wants_residuals = batch.points[:room], batch.wants_residuals
        return Batch(tally.pending, tally.wants_residuals)

    def tell(self, results: Evaluations) -> None:
        tally = self.tally
        points = tally.pending if len(tally.pending) else self.ask().points
        totals = weighted_totals(results.scores, self.weights)
        if len(totals) != len(points):
            raise ValueError(f"asked for {len(points)} points, but was told of {len(totals)}")
        tally.pending = points[:0]
        tally.evaluations += len(points)
        best = totals.argmin()
        if totals[best] < tally.best_score:
            tally.best, tally.best_score = points[best].copy(), float(totals[best])
        if tally.evaluations == self.limit:
            tally.stop_reason = EXHAUSTED
            return
        # Infinite scores are ordinary here, and so are the NaNs that their differences give.
        with np.errstate(all="ignore"):
            self.search.tell(points, totals, results)
        tally.stop_reason = self.search.stop_reason

    @property
    def stop_reason(self) -> str | None:
        return self.tally.stop_reason or None

    @property
    def stages(self) -> tuple[Stage, ...]:
        tally, parts = self.tally, self.search.parts()
        if not parts:
            count, score = tally.evaluations, tally.best_score
            return (Stage(self.search.title, count, score, self.stop_reason, self.limit),)
        # The last part takes the batch that met the limit, of which the search was never told.
        *done, last = parts
        count = tally.evaluations - sum(part.evaluations for part in done)
        return (*done, Stage(last.algorithm, count, tally.best_score, self.stop_reason))

    def state(self) -> State:
        return {"tally": snapshot(self.tally), "search": self.search.state()}

    def restore(self, state: State) -> None:
        refill(self.tally, state["tally"])
        self.search.restore(state["search"])
