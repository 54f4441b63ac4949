"""Bounded Levenberg-Marquardt, for scores that are sums of squares wholly, partly or not at all."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats, weighted_totals
from paramin.optimisers.algebra import boxed_minimum, secant_update
from paramin.optimisers.base import Problem
from paramin.optimisers.descent import Descent, Differences, Footing
from paramin.optimisers.gauss_newton import Quadratic, reduce
from paramin.optimisers.search import CONVERGED
from paramin.optimisers.settings import Settings, option
from paramin.optimisers.space import Space

#: No parameter moves further in one step, in the coordinates of `Space`.
LONGEST_STEP = 1.0
SHORTEST_STEP = 1e-12
#: Each damping costs a factorisation, so a wider round also varies the length of each step.
MOST_DAMPINGS = 8
DAMPING_RATIO = 3.0
#: The search has converged after this many small gains in a row.
PATIENCE = 2
#: Gains are also small on a plateau, so these multiples of the gradient are the last dampings tried.
SURVEY = 10.0 ** np.arange(2, -13, -2)


@dataclass(frozen=True)
class MarquardtSettings(Settings):
    max_evaluations: int = option(100_000, "lmiter")
    #: A gain below this share of the score is small.
    tolerance: float = option(1e-10, "lmeps", low=0, high=1)
    increment: float = option(1e-7, "gradacc", low=1e-12, high=0.1)
    #: If 1, penalties such as understocking are relaxed at first, and then tightened in stages.
    relax: int = option(1, "relax", low=0, high=1)


@dataclass
class Model:
    """In the coordinates of `Space`."""

    footing: Footing
    data: Quadratic
    penalty: Quadratic
    #: The secant estimate of the remainder's curvature.
    secant: Floats
    step: Floats
    dampings: Floats
    surveying: bool = False
    damping: float = 0.0
    #: The share of their weight that the penalties have for now.
    firmness: float = 1.0
    tightening: bool = False
    small_gains: int = 0
    rejections: int = 0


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
            secant=np.zeros((count, count)),
            step=np.zeros(count),
            dampings=np.empty(0),
            tightening=not settings.relax,
        )

    def increments(self) -> Floats:
        return self.settings.increment * self.space.slope(self.now.footing.point)

    def learn(self, differences: Differences, totals: Floats, results: Evaluations) -> None:
        now, components = self.now, self.problem.components
        spans = differences.spans / self.space.slope(now.footing.point)
        differences = replace(differences, spans=spans)
        before = self._remainder_gradient()
        now.data = reduce(components, self.data_weights, results, differences)
        now.penalty = reduce(components, self.penalty_weights, results, differences)
        self._update_secant(self._remainder_gradient() - before)
        self._relax(abs(now.data.score), now.penalty.score)
        gradient = now.data.gradient + now.firmness * now.penalty.gradient
        now.rejections = 0
        if not now.damping:
            now.damping = float(np.linalg.norm(gradient))
        if not (gradient.any() and np.isfinite(gradient).all()):
            self._end_stage()

    def _remainder_gradient(self) -> Floats:
        now = self.now
        return now.data.remainder_gradient + now.firmness * now.penalty.remainder_gradient

    def _update_secant(self, change: Floats) -> None:
        now = self.now
        involved = change != 0
        curvature = now.step @ change
        if not now.secant.any() and curvature > 0:
            now.secant = np.diag(involved * curvature / (now.step[involved] ** 2).sum())
        now.secant = secant_update(now.secant, now.step, change)

    def _relax(self, stake: float, penalty: float) -> None:
        now = self.now
        if not now.tightening and now.firmness * penalty > stake > 0 and penalty < np.inf:
            now.firmness = stake / penalty

    def trials(self) -> Floats:
        now, space = self.now, self.space
        gradient = now.data.gradient + now.firmness * now.penalty.gradient
        hessian = now.data.hessian + now.firmness * now.penalty.hessian + now.secant
        here = space.inward(now.footing.point)
        low = np.maximum(space.lower - here, -LONGEST_STEP)
        high = np.minimum(space.upper - here, LONGEST_STEP)
        identity = np.eye(len(here))
        now.dampings = now.damping * self.ladder
        if now.surveying:
            now.dampings = np.linalg.norm(gradient) * SURVEY
        steps: list[Floats] = []
        for damping in now.dampings:
            guess = steps[-1] if steps else None
            steps.append(boxed_minimum(gradient, hessian + damping * identity, low, high, guess))
        layers, rungs = np.divmod(np.arange(self.filled(len(steps))), len(steps))
        powers = np.where(layers % 2, -1, 1) * ((layers + 1) // 2) / max(layers[-1] / 2, 1)
        return space.moved(now.footing.point, 2.0 ** powers[:, None] * np.array(steps)[rungs])

    def judge(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now = self.now
        data = weighted_totals(results.scores, self.data_weights)
        penalties = weighted_totals(results.scores, self.penalty_weights)
        if now.penalty.score == 0:
            # The model cannot see a wall from inside, so let the best step enter it.
            boldest = data.argmin()
            self._relax((now.data.score - data[boldest]) / 2, penalties[boldest])
        scores = data + now.firmness * penalties
        score = now.data.score + now.firmness * now.penalty.score
        steps = self.space.inward(points) - self.space.inward(now.footing.point)
        best = scores.argmin()
        gain = score - scores[best]
        small = not gain > self.settings.tolerance * abs(score)
        if gain > 0:
            now.damping = max(float(now.dampings[best % len(now.dampings)]), 1e-300)
            now.step = steps[best].copy()
            now.small_gains = now.small_gains + 1 if small else 0
        else:
            now.damping *= DAMPING_RATIO ** len(self.ladder)
            now.rejections += 1
        surveyed, now.surveying = now.surveying, False
        if surveyed and small:
            self._end_stage()
        elif gain > 0 and now.small_gains < PATIENCE:
            self.move_to(points[best])
        else:
            now.surveying = bool(gain > 0 or np.abs(steps[0]).max() < SHORTEST_STEP)

    def _end_stage(self) -> None:
        now = self.now
        if now.firmness == 1 or now.penalty.score == 0:
            self.stop_reason = CONVERGED
        now.firmness, now.tightening = min(1.0, 100 * now.firmness), True
        now.small_gains, now.damping = 0, 0.0
        self.move_to(now.footing.point)
