"""Optimisers one after another, each from the best point so far, repeated until they agree."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Problem, Stage, State
from paramin.optimisers.run import Run
from paramin.optimisers.saving import refill, restored_stages, saved_stages, snapshot
from paramin.optimisers.search import Search, derived_seed
from paramin.optimisers.settings import Settings, option

Step = tuple[type[Search], Settings]

#: Stands in for an infinite bound. Its square is finite.
HUGE = 1e150


@dataclass(frozen=True)
class Repeat:
    """Run the whole sequence again until two successive passes end with the same score."""

    passes: int = option(10, "passes", low=1)
    tolerance: float = option(1e-6, "repeateps", low=0)


@dataclass
class Position:
    #: Where the running stage began.
    start: Floats
    best_score: float = np.inf
    last_pass_score: float = np.inf
    stop_reason: str = ""


@dataclass
class Stateless:
    pass


class StartOnly(Search):
    """Scores the start, when nothing can move."""

    title = "Evaluation"
    now = Stateless()

    def ask(self) -> Batch:
        return Batch(self.problem.start[None, :])

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        self.stop_reason = "no parameter is free to move"


class Sequence:
    """Its searches see only the parameters that can move, and only finite bounds."""

    def __init__(self, steps: tuple[Step, ...], repeat: Repeat | None, problem: Problem) -> None:
        lower, upper = (np.clip(bound, -HUGE, HUGE) for bound in (problem.lower, problem.upper))
        self.whole_start = np.clip(problem.start, problem.lower, problem.upper).astype(float)
        self.movable = lower < upper
        self.all_movable = bool(self.movable.all())
        lower, upper = lower[self.movable], upper[self.movable]
        start = np.clip(self.whole_start[self.movable], lower, upper)
        typical = start if problem.typical is None else problem.typical[self.movable]
        self.problem = replace(problem, start=start, lower=lower, upper=upper, typical=typical)
        self.steps, self.repeat = steps, repeat
        if not len(start):
            self.steps, self.repeat = ((StartOnly, Settings()),), None
        self.position = Position(start)
        self.finished: list[Stage] = []
        self.index = 0
        self.run = self._make_run()

    def ask(self) -> Batch:
        batch = self.run.ask()
        if self.all_movable:
            return batch
        points = np.tile(self.whole_start, (len(batch.points), 1))
        points[:, self.movable] = batch.points
        return Batch(points, batch.wants_residuals)

    def tell(self, results: Evaluations) -> None:
        self.run.tell(results)
        if self.run.stop_reason is None:
            return
        position, tally = self.position, self.run.tally
        position.best_score = min(position.best_score, tally.best_score)
        if (self.index + 1) % len(self.steps) == 0:
            position.stop_reason = self._verdict()
            position.last_pass_score = position.best_score
        if not position.stop_reason:
            position.start = tally.best
            self.finished += self.run.stages
            self.index += 1
            self.run = self._make_run()

    def _verdict(self) -> str:
        """Why to stop at the end of this pass, or nothing if there should be another."""
        position, passes = self.position, (self.index + 1) // len(self.steps)
        if self.repeat is None or position.best_score == np.inf:
            return self.run.tally.stop_reason
        gain = position.last_pass_score - position.best_score
        if gain <= self.repeat.tolerance * (1 + abs(position.best_score)):
            return f"passes {passes - 1} and {passes} of the sequence agreed"
        if passes >= self.repeat.passes:
            return f"the limit of {passes} passes was reached before two in a row agreed"
        return ""

    def _make_run(self) -> Run:
        search, settings = self.steps[self.index % len(self.steps)]
        seed = derived_seed(self.problem.seed, self.index)
        return Run(search, settings, replace(self.problem, start=self.position.start, seed=seed))

    @property
    def stop_reason(self) -> str | None:
        return self.position.stop_reason or None

    @property
    def stages(self) -> tuple[Stage, ...]:
        return (*self.finished, *self.run.stages)

    def state(self) -> State:
        return {
            "index": self.index,
            "position": snapshot(self.position),
            "finished": saved_stages(self.finished),
            "run": self.run.state(),
        }

    def restore(self, state: State) -> None:
        self.index = int(state["index"])
        refill(self.position, state["position"])
        self.finished = restored_stages(state["finished"])
        self.run = self._make_run()
        self.run.restore(state["run"])
