"""Bounded BFGS, with a parallel gradient and a parallel Armijo line search."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.algebra import boxed_minimum, secant_update
from paramin.optimisers.base import Problem
from paramin.optimisers.descent import Descent, Differences, Footing
from paramin.optimisers.search import CONVERGED
from paramin.optimisers.settings import TINY, Settings, option
from paramin.optimisers.space import magnitudes

INACCURATE = "the accuracy limit for the gradient calculation was reached"
MOST_BACKTRACKS = 100


@dataclass(frozen=True)
class BfgsSettings(Settings):
    max_evaluations: int = option(10_000, "bfgsiter", "maxiter")
    #: Of the gradient's length, in scaled parameters, over 1 + |score|.
    tolerance: float = option(0.01, "bfgseps", low=TINY)
    backtrack: float = option(0.3, "beta", low=TINY, high=1)
    sufficient_decrease: float = option(0.01, "sigma", low=TINY, high=1)
    step: float = option(1.0, "step", low=1)
    increment: float = option(1e-6, "gradacc", low=TINY, high=1)
    increment_shrink: float = option(0.5, "gradstep", low=TINY, high=1)
    least_increment: float = option(1e-10, "gradeps", low=1e-20)

    def consistent(self) -> tuple[Settings, str | None]:
        if self.least_increment <= self.increment:
            return self, None
        warning = "'gradeps' must be at most 'gradacc', so 1e-10 is used"
        return replace(self, least_increment=1e-10), warning


@dataclass
class Curvature:
    """In parameters scaled by their starting values."""

    footing: Footing
    gradient: Floats
    hessian: Floats
    direction: Floats
    #: The move that led to the current point.
    step: Floats
    increment: float
    score: float = np.inf
    updates: int = 0
    backtracks: int = 0


class Bfgs(Descent):
    title = "BFGS"
    settings: BfgsSettings
    now: Curvature

    def __init__(self, settings: BfgsSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        self.units = magnitudes(problem)
        count = len(self.units)
        self.now = Curvature(
            Footing.at(problem.start),
            gradient=np.zeros(count),
            hessian=np.eye(count),
            direction=np.zeros(count),
            step=np.zeros(count),
            increment=float(settings.increment),
        )

    def increments(self) -> Floats:
        return self.now.increment * np.maximum(np.abs(self.now.footing.point), self.units)

    def learn(self, differences: Differences, totals: Floats, results: Evaluations) -> None:
        now, problem = self.now, self.problem
        gradient = differences.of(totals) * self.units
        low = (problem.lower - now.footing.point) / self.units
        high = (problem.upper - now.footing.point) / self.units
        blocked = np.where(gradient > 0, low >= 0, high <= 0)
        length = float(np.linalg.norm(gradient[~blocked]))
        if length < self.settings.tolerance * (1 + abs(totals[0])):
            self.stop_reason = CONVERGED
            return
        self._update_hessian(gradient - now.gradient, length)
        now.gradient, now.score, now.backtracks = gradient, float(totals[0]), 0
        now.direction = boxed_minimum(gradient, now.hessian, low, high)

    def _update_hessian(self, change: Floats, gradient_length: float) -> None:
        now, identity = self.now, np.eye(len(change))
        if not now.step.any():
            # With nothing known, the first step is as long as a parameter is large.
            now.hessian, now.updates = gradient_length * identity, 0
            return
        if now.updates == 0 and now.step @ change > 0:
            now.hessian = (now.step @ change) / (now.step @ now.step) * identity
        now.hessian = secant_update(now.hessian, now.step, change)
        now.updates += 1

    def _powers(self) -> Floats:
        """Of `beta`, for one round. A wide round has them closer, and tries longer steps too."""
        width = self.problem.width
        spacing = min(1.0, 1.2 / np.sqrt(width))
        return (self.now.backtracks * width + np.arange(width) - width // 3) * spacing

    def trials(self) -> Floats:
        now, settings = self.now, self.settings
        lengths = settings.step * settings.backtrack ** self._powers()
        points = now.footing.point + lengths[:, None] * now.direction * self.units
        points = np.where(np.isnan(points), now.footing.point, points)
        return np.clip(points, self.problem.lower, self.problem.upper)

    def judge(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now, settings = self.now, self.settings
        steps = (points - now.footing.point) / self.units
        needed = np.minimum(settings.sufficient_decrease * (steps @ now.gradient), 0)
        enough = totals - now.score < needed
        now.backtracks += 1
        if enough.any():
            best = np.where(enough, totals, np.inf).argmin()
            now.step = steps[best].copy()
            self.move_to(points[best])
        elif np.abs(steps[-1]).max() < TINY or now.backtracks >= MOST_BACKTRACKS:
            # The gradient was wrong: forget the curvature, and take a finer one.
            if now.increment < settings.least_increment:
                self.stop_reason = INACCURATE
            now.increment *= settings.increment_shrink
            now.step[:] = 0
            self.move_to(now.footing.point)
