"""Simulated annealing with a step length for each parameter (Corana et al. 1987)."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Indices, Problem
from paramin.optimisers.search import CONVERGED, Search, generator
from paramin.optimisers.settings import TINY, Settings, option
from paramin.optimisers.space import magnitudes
from paramin.optimisers.walk import Walk

#: Random numbers are drawn for at least this many trials at once, since each draw has a cost.
TRIALS_PER_DRAW = 512


@dataclass(frozen=True)
class AnnealingSettings(Settings):
    max_evaluations: int = option(2000, "simanniter")
    tolerance: float = option(1e-4, "simanneps", low=TINY)
    temperature: float = option(100.0, "t", low=TINY)
    cooling: float = option(0.85, "rt", low=TINY, high=1)
    adjustments_per_temperature: int = option(2, "nt", low=1)
    sweeps_per_adjustment: int = option(5, "ns", low=1)
    step: float = option(1.0, "vm", low=TINY)
    step_gain: float = option(2.0, "cstep", low=TINY)
    low_acceptance: float = option(0.3, "lratio", low=TINY, high=0.5)
    high_acceptance: float = option(0.7, "uratio", low=0.5, high=1)
    steady_temperatures: int = option(4, "check", low=1)
    #: If 1, steps are relative to the starting values.
    scale: int = option(0, "scale", low=0, high=1)


@dataclass
class Chain:
    walk: Walk
    best: Floats
    steps: Floats
    temperature: float
    #: Trials and successes of each parameter since its step was last adjusted.
    tried: Indices
    accepted: Indices
    #: The coming trials: a coordinate, a uniform number for its value, an exponential one.
    coordinates: Indices
    uniforms: Floats
    exponentials: Floats
    best_score: float = np.inf
    draws: int = 0
    trials: int = 0
    adjustments: int = 0
    #: The score at the end of the last temperature, and for how many it has been the same.
    last_score: float = np.inf
    steady: int = 1


class Annealing(Search):
    """Moves one parameter at a time, and accepts a rise d with probability exp(-d / T)."""

    title = "Simulated Annealing"
    settings: AnnealingSettings
    now: Chain

    def __init__(self, settings: AnnealingSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        count = len(problem.start)
        self.units = magnitudes(problem) if settings.scale else np.ones(count)
        self.now = Chain(
            walk=Walk.starting_at(problem.start),
            best=problem.start.copy(),
            steps=settings.step * self.units,
            temperature=float(settings.temperature),
            tried=np.zeros(count, np.int64),
            accepted=np.zeros(count, np.int64),
            coordinates=np.empty(0, np.int64),
            uniforms=np.empty(0),
            exponentials=np.empty(0),
        )

    def ask(self) -> Batch:
        now, problem = self.now, self.problem
        count = now.walk.room(problem.width)
        if len(now.coordinates) < count:
            self._draw_trials()
        # In parameter order, the points of one rank's chunk can share more of a simulation.
        moved = np.sort(now.coordinates[:count])
        centre, step = now.walk.point[moved], now.steps[moved]
        low = np.maximum(centre - step, problem.lower[moved])
        high = np.minimum(centre + step, problem.upper[moved])
        values = np.minimum(low + now.uniforms[:count] * (high - low), high)
        return Batch(now.walk.propose(moved, values))

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now, moved = self.now, self.now.walk.moved
        count = len(moved)
        best = totals.argmin()
        if totals[best] < now.best_score:
            now.best, now.best_score = points[best].copy(), float(totals[best])
        accepted = now.walk.advance(points, totals, now.temperature * now.exponentials[:count])
        if now.best_score == np.inf:
            # Until some point has a score, wander with growing steps.
            now.walk.jump(points[now.trials % len(points)], np.inf)
            accepted[:] = True
        now.tried += np.bincount(moved, minlength=len(now.steps))
        now.accepted += np.bincount(moved[accepted], minlength=len(now.steps))
        now.coordinates = now.coordinates[count:]
        now.uniforms, now.exponentials = now.uniforms[count:], now.exponentials[count:]
        now.trials += count
        period = self.settings.sweeps_per_adjustment * len(now.steps)
        if now.trials >= period:
            now.trials %= period
            self._adjust_steps()
            now.adjustments += 1
            if now.adjustments % self.settings.adjustments_per_temperature == 0:
                self._cool()

    def _draw_trials(self) -> None:
        now, count = self.now, len(self.now.steps)
        random = generator(self.problem.seed, now.draws)
        now.draws += 1
        sweeps = max(TRIALS_PER_DRAW, self.problem.width) // count + 1
        orders = random.permuted(np.tile(np.arange(count), (sweeps, 1)), axis=1)
        now.coordinates = np.concatenate([now.coordinates, orders.ravel()])
        now.uniforms = random.random(len(now.coordinates))
        now.exponentials = random.standard_exponential(len(now.coordinates))

    def _adjust_steps(self) -> None:
        """Aim to accept about half of each parameter's moves."""
        now, settings = self.now, self.settings
        ratio = np.where(now.tried > 0, now.accepted / now.tried, 0.5)
        gain = settings.step_gain / settings.low_acceptance
        longer = 1 + gain * np.maximum(ratio - settings.high_acceptance, 0)
        shorter = 1 + gain * np.maximum(settings.low_acceptance - ratio, 0)
        steps = np.maximum(now.steps * longer / shorter, TINY * self.units)
        now.steps = np.minimum(steps, self.problem.upper - self.problem.lower)
        now.tried[:] = now.accepted[:] = 0

    def _cool(self) -> None:
        """Stop if the score has been steady; if not, go on from the best point, but colder."""
        now, settings, walk = self.now, self.settings, self.now.walk
        score = walk.score if walk.is_scored else walk.fallback_score
        now.steady = now.steady + 1 if abs(score - now.last_score) <= settings.tolerance else 1
        now.last_score = score
        at_best = score - now.best_score < settings.tolerance
        if at_best and now.steady >= settings.steady_temperatures:
            self.stop_reason = CONVERGED
        if now.best_score < np.inf:
            now.temperature = max(now.temperature * settings.cooling, TINY)
            walk.jump(now.best, now.best_score)
