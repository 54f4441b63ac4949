"""One fit's bookkeeping, and the loop that drives any number of fits: ask, evaluate, tell."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paramin.errors import InputError
from paramin.objective import Component, Floats, Objective, Parameters, weighted_totals
from paramin.optimisers.base import Problem, State
from paramin.optimisers.plan import Plan, build
from paramin.parallel.evaluator import Evaluator, Work
from paramin.parallel.stop import Abandoned

#: A partly evaluated batch is kept in a checkpoint only if its residuals are smaller than this.
KEPT_RESIDUAL_BYTES = 1 << 20


@dataclass(frozen=True)
class Best:
    """The lowest total so far. Until one is finite, it is the start, as evaluation 0."""

    score: float
    point: Floats
    #: Unweighted, by component.
    scores: Floats
    evaluation: int


@dataclass(frozen=True)
class Evaluated:
    """Consecutive evaluations of one fit, in an order that no timing can change."""

    #: The number of the first row. A fit's evaluations count from 1.
    first: int
    points: Floats
    scores: Floats
    totals: Floats
    #: The rows that beat every evaluation before them.
    improved: NDArray[np.bool_]
    #: The number of the optimiser's stage that asked for them, from 1.
    stage: int


class Fit:
    """An optimiser with its objective, its budget and its best point.

    `parameters` and `components` replace the objective's own start, bounds, free flags and
    weights, so that many fits can share one objective.
    """

    def __init__(
        self,
        objective: Objective,
        plan: Plan,
        *,
        seed: int,
        width: int,
        budget: int | None = None,
        name: str = "fit",
        parameters: Parameters | None = None,
        components: tuple[Component, ...] | None = None,
    ) -> None:
        self.name, self.objective, self.plan = name, objective, plan
        self.seed, self.width = seed, width
        #: The most evaluations. Raising it later gives the digits of having had it all along.
        self.budget = budget
        self.parameters = parameters or objective.parameters
        self.components = components or objective.components
        self.weights = np.array([component.weight for component in self.components], dtype=float)
        self.optimiser = build(plan, self._problem())
        self.evaluations = 0
        #: Evaluations that scored infinity.
        self.failed_evaluations = 0
        self.best = Best(math.inf, self.parameters.values, np.full(len(self.weights), np.inf), 0)
        #: Set when the objective raised an exception. A resumed fit tries again.
        self.error: str | None = None
        self._work: Work | None = None
        self._counted = 0
        self._submitted = 0

    @property
    def stop_reason(self) -> str | None:
        """Completes "because ...", once the optimiser has ended or the budget is used up."""
        if (reason := self.optimiser.stop_reason) or self.budget is None:
            return reason
        if self.evaluations >= self.budget:
            return f"its budget of {self.budget:,} evaluations was used up"
        return None

    def submit(self, evaluator: Evaluator) -> Work | None:
        """Queue as much of the optimiser's batch as the budget covers. None if the fit is over."""
        if self.error or self.stop_reason:
            return None
        work = self._work = self._work or self._ask()
        self._submitted = len(work.points)
        if self.budget is not None:
            self._submitted = min(self._submitted, self._counted + self.budget - self.evaluations)
        evaluator.submit(work, self._submitted)
        return work

    def count(self, work: Work) -> Evaluated:
        """Take in the rows that `submit` queued."""
        rows = slice(self._counted, self._submitted)
        points, scores, first = work.points[rows], work.scores[rows], self.evaluations + 1
        totals = weighted_totals(scores, self.weights)
        if not np.isfinite(scores).all():
            scores[~np.isfinite(scores)] = np.inf
        # A round has few points, and for those a list is quicker than NumPy.
        listed, improved = totals.tolist(), np.zeros(len(totals), dtype=np.bool_)
        best, least = None, self.best.score
        for row, total in enumerate(listed):
            if total < least:
                best, least, improved[row] = row, total, True
        if best is not None:
            self.best = Best(least, points[best].copy(), scores[best].copy(), first + best)
        self.evaluations += len(listed)
        self.failed_evaluations += listed.count(math.inf)
        self._counted = self._submitted
        return Evaluated(first, points, scores, totals, improved, len(self.optimiser.stages))

    def tell(self, work: Work) -> None:
        """Give the batch to the optimiser, if all of it has been counted."""
        if self._counted == len(work.points):
            self._work, self._counted = None, 0
            self.optimiser.tell(work.results())

    def state(self) -> State:
        """The optimiser, and what has been evaluated of its batch."""
        state = {"optimiser": self.optimiser.state()}
        if (work := self._work) is not None:
            # Rows whose residuals are too large to keep are evaluated again, but counted once.
            is_cheap = work.residuals is None or work.residuals.nbytes <= KEPT_RESIDUAL_BYTES
            kept = work.done & is_cheap
            batch: dict[str, object] = {
                "counted": self._counted,
                "done": kept,
                "points": work.points[kept],
            }
            batch["scores"] = work.scores[kept]
            if work.residuals is not None:
                batch["residuals"] = work.residuals[kept]
            state["batch"] = batch
        return state

    def restore(self, state: State, evaluations: int, failed_evaluations: int, best: Best) -> None:
        self.optimiser.restore(state["optimiser"])
        self.evaluations, self.failed_evaluations, self.best = evaluations, failed_evaluations, best
        if (batch := state.get("batch")) is None:
            return
        work = self._work = self._ask()
        done = batch["done"]
        # Another processor or version may ask for other points.
        if len(done) == len(work.points) and np.array_equal(work.points[done], batch["points"]):
            work.done[:], work.scores[done], self._counted = done, batch["scores"], batch["counted"]
            if work.residuals is not None:
                work.residuals[done] = batch["residuals"]

    def _problem(self) -> Problem:
        given, free = self.parameters, self.parameters.free
        if not free.any():
            raise InputError("no parameter is free, so there is nothing to fit")
        bounded = given.values[free], given.lower[free], given.upper[free]
        # An earlier fit may have driven a value towards zero, which says nothing of its size.
        typical = self.objective.parameters.values[free]
        sums = getattr(self.objective, "difference_sums", None)
        return Problem(*bounded, self.components, self.seed, self.width, typical, sums)

    def _ask(self) -> Work:
        batch = self.optimiser.ask()
        return Work(self.objective, self.parameters.points(batch.points), batch.wants_residuals)


class Observer:
    """Watches the loop. Storage and displays are observers, and change no digit."""

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        """Sees every evaluation once, before the optimiser does."""

    def tick(self) -> None:
        """Called several times a second at least, whenever every fit could be checkpointed."""


def run_fits(
    ready: Callable[[], Iterable[Fit]], evaluator: Evaluator, observers: Sequence[Observer] = ()
) -> bool:
    """Run fits side by side until none is left. False if `evaluator.stop` ended them early.

    `ready` gives the fits that may run, and is asked again whenever one ends, so that a fit can
    depend on others. It may repeat fits that are running or over. A fit whose objective raises
    an exception ends with its `error` set, and the others go on.
    """
    running: dict[Work, Fit] = {}
    try:
        _start_ready(ready, running, evaluator)
        while running and not evaluator.stop.reason:
            if _take_in(evaluator, running, observers):
                _start_ready(ready, running, evaluator)
            for observer in observers:
                observer.tick()
    except Abandoned:
        return False
    return not running


def _start_ready(
    ready: Callable[[], Iterable[Fit]], running: dict[Work, Fit], evaluator: Evaluator
) -> None:
    # A fit may be over as soon as it is named, as in a resumed run, and that can free others.
    seen = set(running.values())
    while fits := [fit for fit in dict.fromkeys(ready()) if fit not in seen]:
        seen.update(fits)
        for fit in fits:
            if work := fit.submit(evaluator):
                running[work] = fit


def _take_in(evaluator: Evaluator, running: dict[Work, Fit], observers: Sequence[Observer]) -> bool:
    """Advance the evaluator, and move on each fit whose batch is back. True if a fit ended."""
    before = len(running)
    finished = evaluator.advance()
    while finished:
        work = finished.pop()
        fit = running.pop(work)
        fit.error = work.error
        if not work.error:
            rows = fit.count(work)
            for observer in observers:
                observer.evaluated(fit, rows)
            fit.tell(work)
        if following := fit.submit(evaluator):
            running[following] = fit
    return len(running) < before
