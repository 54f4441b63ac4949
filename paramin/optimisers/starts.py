"""The default search: descents from several starts, until they agree."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Problem, Stage, State
from paramin.optimisers.exploration import Exploration, ExplorationSettings
from paramin.optimisers.hooke import HookeJeeves, HookeSettings
from paramin.optimisers.marquardt import Marquardt, MarquardtSettings
from paramin.optimisers.search import NO_FINITE_SCORE, Search, derived_seed, refill, snapshot
from paramin.optimisers.sequence import Sequence, Step, restored_stages, saved_stages
from paramin.optimisers.settings import Settings, option
from paramin.optimisers.walk import Indices


@dataclass(frozen=True)
class StartsSettings(Settings):
    max_evaluations: int = option(10_000_000, "autoiter")
    #: Two scores agree if they differ by less than this share.
    tolerance: float = option(1e-5, "autoeps", low=0, high=1)
    most_starts: int = option(12, "starts", low=1)
    agreeing: int = option(2, "agree", low=1)


@dataclass
class Lanes:
    """Starts that run side by side, each in its own share of every batch."""

    #: The number of the start in each lane.
    starts: Indices
    sizes: Indices
    evaluations: int = 0


class Starts(Search):
    """The first start descends from the given point. Each other one anneals from it first."""

    title = "Default search"
    settings: StartsSettings
    now: Lanes

    def __init__(self, settings: StartsSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        # One search can use a point for each parameter, and one more.
        count = min(max(problem.width // (len(problem.start) + 1), 1), settings.most_starts)
        self.widths = [len(share) for share in np.array_split(range(problem.width), count)]
        self.now = Lanes(np.arange(count), np.zeros(count, np.int64))
        self.lanes = [self._begin(lane) for lane in range(count)]
        self.finished: list[Stage] = []

    def _begin(self, lane: int) -> Sequence:
        start, width = int(self.now.starts[lane]), self.widths[lane]
        sweep = max(len(self.problem.start), width)
        steps: tuple[Step, ...] = (
            (Exploration, ExplorationSettings()),
            (Marquardt, MarquardtSettings(max_evaluations=max(300 * sweep, 10_000))),
            (HookeJeeves, HookeSettings(max_evaluations=6 * sweep, step=1e-3, tolerance=1e-6)),
        )
        problem = replace(self.problem, width=width, seed=derived_seed(self.problem.seed, start))
        return Sequence(steps if start else steps[1:], None, problem)

    def ask(self) -> Batch:
        batches = [lane.ask() for lane in self.lanes]
        self.now.sizes[:] = [len(batch.points) for batch in batches]
        points = np.concatenate([batch.points for batch in batches])
        return Batch(points, any(batch.wants_residuals for batch in batches))

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        self.now.evaluations += len(points)
        end = 0
        for index, (lane, size) in enumerate(zip(self.lanes, self.now.sizes, strict=True)):
            rows = slice(end, end := end + size)
            residuals = None if results.residuals is None else results.residuals[rows]
            lane.tell(Evaluations(results.scores[rows], residuals))
            if lane.stop_reason and not self.stop_reason:
                self._finish(index)

    def _finish(self, index: int) -> None:
        lane = self.lanes[index]
        count = sum(stage.evaluations for stage in lane.stages)
        name = f"{self.title} (start {self.now.starts[index] + 1})"
        self.finished.append(
            Stage(name, count, lane.position.best_score, lane.stages[-2].stop_reason)
        )
        self.now.starts[index] = self.now.starts.max() + 1
        self.lanes[index] = self._begin(index)
        self.stop_reason = self._verdict()

    def _verdict(self) -> str:
        scores = np.array([stage.best_score for stage in self.finished])
        best, count = scores.min(), len(scores)
        agreeing = int((scores - best <= self.settings.tolerance * abs(best) + 1e-12).sum())
        if agreeing >= self.settings.agreeing:
            return f"{agreeing} of {count} starts agreed on the best score"
        if count < self.settings.most_starts:
            return ""
        if best == np.inf:
            return NO_FINITE_SCORE
        return f"{count} starts were made, and they did not agree"

    def parts(self) -> tuple[Stage, ...]:
        return (*self.finished, Stage(self.title, 0, np.inf, None))

    def state(self) -> State:
        return {
            "now": snapshot(self.now),
            "finished": saved_stages(self.finished),
            "lanes": {str(index): lane.state() for index, lane in enumerate(self.lanes)},
        }

    def restore(self, state: State) -> None:
        refill(self.now, state["now"])
        self.finished = restored_stages(state["finished"])
        self.lanes = [self._begin(index) for index in range(len(self.lanes))]
        for index, lane in enumerate(self.lanes):
            lane.restore(state["lanes"][str(index)])
