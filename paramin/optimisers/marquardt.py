"""Bounded Levenberg-Marquardt, for scores that are sums of squares wholly, partly or not at all."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats, weighted_totals
from paramin.optimisers.algebra import damped_steps
from paramin.optimisers.base import Problem
from paramin.optimisers.descent import Descent, Differences, Footing
from paramin.optimisers.gauss_newton import Quadratic, reduce
from paramin.optimisers.search import CONVERGED
from paramin.optimisers.secants import Secants
from paramin.optimisers.settings import Settings, option
from paramin.optimisers.space import Space

OUTRUN = "it could not match an earlier start, even with its penalties relaxed"

#: In the coordinates of `Space`, for any one parameter.
LONGEST_STEP = 1.0
SHORTEST_STEP = 1e-12
#: Each damping costs a factorisation, so a wider round also varies the length of each step.
MOST_DAMPINGS = 8
DAMPING_RATIO = 3.0
#: A stage ends after this many small gains in a row, and a survey that finds no more.
PATIENCE = 2
#: Gains are small on a plateau too, so a survey tries these multiples of the gradient's length.
SURVEY = 10.0 ** np.arange(2, -13, -2)
#: While penalties are relaxed: the tolerance, and the rise in their weight at each stage.
RELAXED_TOLERANCE = 1e-4
TIGHTENING = 100.0
#: After so many stages, one may end as soon as the data gain under `HASTE` times the settings'
#: tolerance, if the penalties weigh under `LIGHT` times that.
CONVERGED_STAGES = 2
HASTE = 100.0
LIGHT = 10.0
#: A gain is also small if it is under this share of the way to the rival's score.
HOPELESS = 1e-3
#: Tightening tends to add about this multiple of the relaxed penalties to the score.
RISE = 4.0
#: Before stopping, differences are taken this far apart, in case the score is rounded or rough.
COARSE_INCREMENT = 1e-3


@dataclass(frozen=True)
class MarquardtSettings(Settings):
    max_evaluations: int = option(100_000, "lmiter")
    #: A gain below this share of the score is small.
    tolerance: float = option(1e-10, "lmeps", low=0, high=1)
    increment: float = option(1e-7, "gradacc", low=1e-12, high=0.1)
    #: If 1, penalties such as understocking are relaxed at first, and then tightened in stages.
    relax: int = option(1, "relax", low=0, high=1)
    #: The best score of other starts.
    rival: float | None = None
    #: Whether to give up when the rival is only likely to be matched.
    must_win: bool = False


@dataclass
class Model:
    """In the coordinates of `Space`."""

    footing: Footing
    data: Quadratic
    penalty: Quadratic
    secants: Secants
    #: The move that led to the current point, and the dampings of the last trials.
    step: Floats
    dampings: Floats
    increment: float
    #: How often the penalties have been tightened. Once they have, they are not relaxed again.
    tightening: int
    #: The share of their weight that the penalties have for now.
    firmness: float = 1.0
    damping: float = 0.0
    small_gains: int = 0
    surveying: bool = False

    @property
    def whole(self) -> Quadratic:
        return self.data.plus(self.firmness, self.penalty)

    @property
    def is_relaxed(self) -> bool:
        return self.firmness < 1 and self.penalty.score != 0

    @property
    def score(self) -> float:
        return self.data.score + self.firmness * self.penalty.score

    @property
    def slope(self) -> float:
        return float(np.linalg.norm(self.data.gradient + self.firmness * self.penalty.gradient))

    def tighten(self) -> None:
        self.firmness = min(1.0, TIGHTENING * self.firmness)
        self.tightening += 1


class Marquardt(Descent):
    """Each round of trials spans a range of dampings, and the best becomes the next centre."""

    title = "Levenberg-Marquardt"
    settings: MarquardtSettings
    now: Model

    def __init__(self, settings: MarquardtSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        self.space = Space(problem)
        weights = np.array([component.weight for component in problem.components], float)
        walls = np.array([component.is_penalty for component in problem.components])
        self.data_weights, self.penalty_weights = weights * ~walls, weights * walls
        self.wants_residuals = any(c.residual_count and c.weight > 0 for c in problem.components)
        count = len(problem.start)
        # Differences cost `count` evaluations, so a few more trials are worth their price.
        rungs = min(self.filled(2 + count // 8), MOST_DAMPINGS)
        self.ladder = DAMPING_RATIO ** ((rungs - 1) // 2 - np.arange(rungs, dtype=float))
        self.now = Model(
            Footing.at(problem.start),
            data=Quadratic.zero(count),
            penalty=Quadratic.zero(count),
            secants=Secants.zero(count),
            step=np.zeros(count),
            dampings=np.empty(0),
            increment=float(settings.increment),
            tightening=0 if settings.relax else 1,
        )

    def increments(self) -> Floats:
        return self.now.increment * self.space.slope(self.now.footing.point)

    def learn(self, differences: Differences, totals: Floats, results: Evaluations) -> None:
        now, components = self.now, self.problem.components
        spans = differences.spans / self.space.slope(now.footing.point)
        differences = replace(differences, spans=spans)
        old, old_data = now.whole, now.data.score
        now.data, now.penalty = (
            reduce(components, weights, results, differences, self.problem.difference_sums)
            for weights in (self.data_weights, self.penalty_weights)
        )
        new = now.whole
        now.secants.learn(
            now.step,
            (old.hessian @ now.step + new.hessian @ now.step) / 2,
            new.gradient - old.gradient,
            new.remainder_gradient - old.remainder_gradient,
        )
        self._relax(now.penalty.score, to=abs(now.data.score))
        if now.is_relaxed and old_data - now.data.score < self._gain_beside_wall():
            now.tighten()
        now.damping = now.damping or now.slope
        if not 0 < now.slope < np.inf:
            self._end_stage()

    def _relax(self, penalty: float, to: float) -> None:
        """Until tightening begins, lower the firmness so that `penalty` weighs at most `to`."""
        now = self.now
        if not now.tightening and 0 < to < now.firmness * penalty < np.inf:
            now.firmness = max(float(to / penalty), 1e-100)

    def _gain_beside_wall(self) -> float:
        """What gain is small, once little is left but to step out of a wall. Until then, none."""
        now = self.now
        small = min(HASTE * self.settings.tolerance, RELAXED_TOLERANCE) * abs(now.data.score)
        is_light = 0 < now.firmness * now.penalty.score < LIGHT * small
        return small if is_light and now.tightening >= CONVERGED_STAGES else -np.inf

    def trials(self) -> Floats:
        now, space, model = self.now, self.space, self.now.whole
        hessian = model.hessian + now.secants.remainder
        if now.surveying:
            now.dampings = now.slope * SURVEY
        else:
            now.dampings = now.damping * self.ladder
            hessian += now.secants.bends
        here = space.inward(now.footing.point)
        low = np.maximum(space.lower - here, -LONGEST_STEP)
        high = np.minimum(space.upper - here, LONGEST_STEP)
        steps = damped_steps(model.gradient, hessian, low, high, now.dampings)
        layers, rungs = np.divmod(np.arange(self.filled(len(steps))), len(steps))
        powers = np.where(layers % 2, -1, 1) * ((layers + 1) // 2) / max(layers[-1] / 2, 1)
        return space.moved(now.footing.point, 2.0 ** powers[:, None] * steps[rungs])

    def judge(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now = self.now
        gains, small_gain = self._gains(results.scores)
        steps = self.space.inward(points) - self.space.inward(now.footing.point)
        best = gains.argmax()
        improved, small = gains[best] > 0, gains[best] <= small_gain
        if now.penalty.score == 0:
            # Differences say nothing of distances much shorter than their own.
            small |= np.abs(steps[best]).max() < now.increment / 10
        surveyed, now.surveying = now.surveying, False
        if surveyed and small:
            self._end_stage()
        elif not improved:
            now.damping *= DAMPING_RATIO ** len(self.ladder)
            now.surveying = not np.abs(steps[0]).max() > SHORTEST_STEP
        elif small and now.small_gains + 1 >= PATIENCE:
            now.surveying = True
        else:
            # Of dampings that do about as well, keep the largest, lest it sink without limit.
            rung = ((gains >= 0.999 * gains[best]).nonzero()[0] % len(now.dampings)).min()
            now.damping = float(now.dampings[rung])
            now.small_gains = now.small_gains + 1 if small else 0
            now.step = steps[best].copy()
            self.move_to(points[best])

    def _gains(self, scores: Floats) -> tuple[Floats, float]:
        """How far each trial lowers the relaxed score, and how much of a gain is small."""
        now, settings = self.now, self.settings
        data = weighted_totals(scores, self.data_weights)
        penalties = weighted_totals(scores, self.penalty_weights)
        if now.penalty.score == 0:
            # The model cannot see a wall from inside, so let the best step enter it.
            self._relax(penalties[data.argmin()], to=(now.data.score - data.min()) / 2)
        tolerance = max(settings.tolerance, RELAXED_TOLERANCE if now.is_relaxed else 0)
        small = max(tolerance * abs(now.score), HOPELESS * self._lag(), self._gain_beside_wall())
        return now.score - (data + now.firmness * penalties), small

    def _lag(self) -> float:
        rival = self.settings.rival
        return 0.0 if rival is None else self.now.score - rival

    def _end_stage(self) -> None:
        now = self.now
        rise = RISE * now.penalty.score * now.firmness if self.settings.must_win else 0.0
        if now.is_relaxed and self._lag() + rise > RELAXED_TOLERANCE * abs(now.data.score):
            self.stop_reason = OUTRUN
        elif now.is_relaxed:
            now.tighten()
            now.small_gains, now.damping = PATIENCE - 1, now.slope
            if 0 < now.damping < np.inf:
                return  # The differences still hold, so trials come next.
        elif now.increment < COARSE_INCREMENT:
            now.increment = COARSE_INCREMENT
        else:
            self.stop_reason = CONVERGED
        now.small_gains, now.damping = PATIENCE - 1, 0.0
        now.step[:] = 0
        self.move_to(now.footing.point)
