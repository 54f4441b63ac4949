"""The default search: descents from several starts, until they agree."""

from dataclasses import dataclass, field, replace

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Indices, Problem, Stage, State
from paramin.optimisers.exploration import Exploration, ExplorationSettings
from paramin.optimisers.hooke import HookeJeeves, HookeSettings
from paramin.optimisers.marquardt import OUTRUN, Marquardt, MarquardtSettings
from paramin.optimisers.origins import blended_start, random_start
from paramin.optimisers.saving import refill, restored_stages, saved_stages, snapshot
from paramin.optimisers.search import CONVERGED, NO_FINITE_SCORE, Search, derived_seed
from paramin.optimisers.sequence import Sequence, Step
from paramin.optimisers.settings import Settings, option

#: Each kind of start favours its own basins, so fresh starts take turns: (random, annealed).
KINDS = ((True, False), (False, True), (True, False), (True, True))
#: Agreement counts only once the given point, a random one and an annealed one have been tried.
LEAST_STARTS = 3
#: From this width, a quarter of a round is plenty for one start's trial steps.
WIDE = 128
#: Scores this close agree whatever their size, so that they can agree on zero.
NEGLIGIBLE = 1e-12
#: Why a blend that gained nothing ended. It is no evidence that the best score is the least.
ECHO = "it set out from the best point, and found nothing better"
#: In place of a start's number: the last descent, from the best point of all.
REFINEMENT = -1


@dataclass(frozen=True)
class StartsSettings(Settings):
    max_evaluations: int | None = option(None, "autoiter")
    #: Two scores agree if they differ by less than this share.
    tolerance: float = option(1e-4, "autoeps", low=0, high=1)
    most_starts: int = option(12, "starts", low=1)
    agreeing: int = option(2, "agree", low=1)


@dataclass
class Lanes:
    """Starts that run side by side, each in its own share of every batch."""

    #: For each lane: the number of its start, the best score when it began, its share of a batch.
    starts: Indices
    rivals: Floats
    sizes: Indices
    best: Floats
    best_score: float = np.inf
    verdict: str = ""
    #: The numbers of the starts that began between the best point and the given one.
    blends: Indices = field(default_factory=lambda: np.empty(0, np.int64))


class Starts(Search):
    """Each start descends by Levenberg-Marquardt, and Hooke-Jeeves checks where it ends."""

    title = "Default search"
    settings: StartsSettings
    now: Lanes

    def __init__(self, settings: StartsSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        count = min(lane_count(problem), settings.most_starts)
        self.now = Lanes(
            np.arange(count), np.full(count, np.inf), np.zeros(count, np.int64), problem.start
        )
        self.lanes = [self._begin(lane) for lane in range(count)]
        self.finished: list[Stage] = []

    def _begin(self, lane: int) -> Sequence:
        now, problem = self.now, self.problem
        number, rival = int(now.starts[lane]), float(now.rivals[lane])
        width = (problem.width + lane) // len(now.starts)
        sweep = max(len(problem.start) + 1, width)
        tolerance, limit = self.settings.tolerance, max(400 * sweep, 20_000)
        problem = replace(problem, width=width, seed=derived_seed(problem.seed, number + 1))
        if number == REFINEMENT:
            descent = MarquardtSettings(max(30 * sweep, 2000), (tolerance / 10) ** 2, relax=0)
            return Sequence(((Marquardt, descent),), None, replace(problem, start=now.best))
        is_blend = number in now.blends
        steps: tuple[Step, ...] = (
            (Marquardt, MarquardtSettings(limit, tolerance / 100, rival=rival, must_win=is_blend)),
            (HookeJeeves, HookeSettings(limit, 1e-7, step=0.01, least_gain=tolerance)),
        )
        if is_blend:
            return Sequence(steps, None, replace(problem, start=blended_start(problem, now.best)))
        turn = number - int((now.blends < number).sum())
        is_random, is_annealed = KINDS[(turn - 1) % len(KINDS)] if turn else (False, False)
        if is_random:
            problem = replace(problem, start=random_start(problem))
        if is_annealed:
            steps = ((Exploration, ExplorationSettings()), *steps)
        return Sequence(steps, None, problem)

    def ask(self) -> Batch:
        batches = [lane.ask() for lane in self.lanes]
        self.now.sizes[:] = [len(batch.points) for batch in batches]
        points = np.concatenate([batch.points for batch in batches])
        return Batch(points, any(batch.wants_residuals for batch in batches))

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now = self.now
        if now.verdict:
            self.lanes[0].tell(results)
            self.stop_reason = now.verdict if self.lanes[0].stop_reason else ""
            return
        if totals.min() < now.best_score:
            now.best, now.best_score = points[totals.argmin()].copy(), float(totals.min())
        end = 0
        for index, (lane, size) in enumerate(zip(self.lanes, now.sizes, strict=True)):
            rows = slice(end, end := end + size)
            residuals = None if results.residuals is None else results.residuals[rows]
            lane.tell(Evaluations(results.scores[rows], residuals))
            if lane.stop_reason or (lane.finished and lane.finished[-1].stop_reason == OUTRUN):
                self._follow(index)
        if now.verdict:
            self._refine()

    def _follow(self, index: int) -> None:
        """Record a lane's start and begin the next. Blends follow disagreement while they gain."""
        now, following = self.now, self.now.starts.max() + 1
        rival = min((stage.best_score for stage in self.finished), default=np.inf)
        if now.starts[index] in now.blends:
            score = min(stage.best_score for stage in self.lanes[index].stages)
            blends_next = not self._matches(rival, score)
            self._record(index, None if blends_next else ECHO)
        else:
            self._record(index)
            blends_next = rival < np.inf and self._agreeing() < 2
        # A blend towards a running start's point could end beside it, and pass for agreement.
        if blends_next and self._agreeing():
            now.blends = np.append(now.blends, following)
        now.starts[index], now.rivals[index] = following, now.best_score
        self.lanes[index] = self._begin(index)
        now.verdict = self._verdict()

    def _matches(self, score: float, best: float) -> bool:
        return score - best <= self.settings.tolerance * abs(best) + NEGLIGIBLE

    def _evidence(self) -> list[float]:
        return [stage.best_score for stage in self.finished if stage.stop_reason != ECHO]

    def _agreeing(self) -> int:
        return sum(self._matches(score, self.now.best_score) for score in self._evidence())

    def _record(self, index: int, reason: str | None = None) -> None:
        stages = self.lanes[index].stages
        self.finished.append(
            Stage(
                f"{self.title} (start {self.now.starts[index] + 1})",
                sum(stage.evaluations for stage in stages),
                min(stage.best_score for stage in stages),
                reason or self.lanes[index].stop_reason or OUTRUN,
            )
        )

    def _verdict(self) -> str:
        """What the starts have shown, or nothing if there should be more."""
        settings, best = self.settings, self.now.best_score
        agreeing, count = self._agreeing(), len(self.finished)
        if len(self._evidence()) < LEAST_STARTS and count < settings.most_starts:
            return ""
        if agreeing >= settings.agreeing and count > 1:
            return f"{CONVERGED}: {agreeing} of {count} starts agreed on the best score"
        if count < settings.most_starts:
            return ""
        if best == np.inf:
            return NO_FINITE_SCORE
        if count == 1:
            return self.finished[0].stop_reason or CONVERGED
        return f"the starts did not agree: {max(agreeing, 1)} of {count} reached the best score"

    def _refine(self) -> None:
        now = self.now
        for index, lane in enumerate(self.lanes):
            if lane.stages[0].evaluations:
                self._record(index, "the other starts had ended the search")
        now.starts, now.rivals, now.sizes = np.array([REFINEMENT]), now.rivals[:1], now.sizes[:1]
        self.lanes = [self._begin(0)]

    def parts(self) -> tuple[Stage, ...]:
        first, last = self.now.starts.min() + 1, self.now.starts.max() + 1
        running = f"start {first}" if first == last else f"starts up to {last}"
        name = f"{self.title} ({'refinement' if self.now.verdict else running})"
        return (*self.finished, Stage(name, 0, np.inf, None))

    def state(self) -> State:
        return {
            "now": snapshot(self.now),
            "finished": saved_stages(self.finished),
            "lanes": {str(index): lane.state() for index, lane in enumerate(self.lanes)},
        }

    def restore(self, state: State) -> None:
        refill(self.now, state["now"])
        self.finished = restored_stages(state["finished"])
        self.lanes = [self._begin(index) for index in range(len(self.now.starts))]
        for index, lane in enumerate(self.lanes):
            lane.restore(state["lanes"][str(index)])


def lane_count(problem: Problem) -> int:
    """One search can use a point for each parameter, and one more."""
    searches = problem.width / (len(problem.start) + 1)
    if problem.width >= WIDE and searches >= 1.5:
        # Most of so wide a round of trials is wasted on one start, and several are needed anyway.
        return max(int(searches), 4)
    return max(int(searches), 1)
