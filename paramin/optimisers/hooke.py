"""Pattern search (Hooke and Jeeves 1961), with parallel exploration and line search."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Indices, Problem
from paramin.optimisers.search import CONVERGED, NO_FINITE_SCORE, Search, generator
from paramin.optimisers.settings import TINY, Settings, option
from paramin.optimisers.space import magnitudes
from paramin.optimisers.walk import Walk

#: How often to double the steps in search of a finite score.
MOST_BLIND_SWEEPS = 30
TRIAL_SWEEPS = 3
#: A success lengthens a step by this factor.
GROWTH = 1.3


@dataclass(frozen=True)
class HookeSettings(Settings):
    max_evaluations: int = option(1000, "hookeiter")
    tolerance: float = option(1e-4, "hookeeps", low=TINY)
    shrink: float = option(0.5, "rho", low=TINY, high=1)
    #: The first step, relative to the starting values. Zero means `shrink`.
    step: float = option(0.0, "lambda", low=0, high=1)
    #: If positive, also stop when `TRIAL_SWEEPS` sweeps gain less than this share of the score.
    least_gain: float = 0.0


@dataclass
class Pattern:
    walk: Walk
    #: Each has the sign of its parameter's last success.
    steps: Floats
    #: Where the sweep before ended. The pattern direction leads from there through the walk.
    anchor: Floats
    #: The moves left in this sweep, each a coordinate and a multiple of its step.
    coordinates: Indices
    multiples: Floats
    #: How many of them must be tried. The rest only fill the sweep's last round.
    required: int
    #: The multiple that succeeded for each parameter in this sweep, or zero.
    successes: Floats
    sweeps: int = 0
    #: The score when the gain was last checked.
    marked_score: float = np.inf
    extrapolating: bool = False


class HookeJeeves(Search):
    """Sweeps over the parameters, then extrapolates the progress made.

    Each parameter has its own step, which shrinks when it fails both ways.
    """

    title = "Hooke & Jeeves"
    settings: HookeSettings
    now: Pattern

    def __init__(self, settings: HookeSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        self.units = magnitudes(problem)
        self.lengths = pattern_lengths(problem.width - problem.width // 2)
        self.mixtures = mixtures(problem.width // 2)
        steps = (settings.step or settings.shrink) * self.units
        self.now = Pattern(
            walk=Walk.starting_at(problem.start),
            steps=np.minimum(steps, problem.upper - problem.lower),
            anchor=problem.start.copy(),
            coordinates=np.empty(0, np.int64),
            multiples=np.empty(0),
            required=0,
            successes=np.zeros(len(steps)),
        )
        self._begin_sweep()

    def ask(self) -> Batch:
        now, problem, walk = self.now, self.problem, self.now.walk
        if now.extrapolating:
            return Batch(np.clip(self._pattern_points(), problem.lower, problem.upper))
        count = walk.room(problem.width)
        order = now.coordinates[:count].argsort(kind="stable")
        moved = now.coordinates[:count] = now.coordinates[order]
        multiples = now.multiples[:count] = now.multiples[order]
        values = walk.point[moved] + multiples * now.steps[moved]
        values = np.minimum(np.maximum(values, problem.lower[moved]), problem.upper[moved])
        return Batch(walk.propose(moved, values))

    def _pattern_points(self) -> Floats:
        """Lengths along the pattern, then mixtures of it with all the sweep's successful moves."""
        now, walk = self.now, self.now.walk
        origins, lengths = np.tile(walk.point, (len(self.lengths), 1)), self.lengths.copy()
        safe = walk.point
        if not walk.is_scored:
            # The last moves may conflict: score their merger, and hedge with the best alone.
            origins[1::2] = safe = walk.fallback
            lengths[0] = 0.0
        pattern, moves = safe - now.anchor, np.where(now.successes, now.steps / GROWTH, 0.0)
        mixed = safe + self.mixtures[:, :1] * pattern + self.mixtures[:, 1:] * moves
        return np.vstack([origins + lengths[:, None] * (origins - now.anchor), mixed])

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        now, walk = self.now, self.now.walk
        if now.extrapolating:
            self._extrapolate(points, totals)
            return
        moved = walk.moved
        count = len(moved)
        if now.marked_score == np.inf:
            now.marked_score = float(totals[0])
        improved = walk.advance(points, totals, 0.0).nonzero()[0]
        # Worst first, so that each parameter is left with its best move.
        improved = improved[(-totals[len(totals) - count :][improved]).argsort(kind="stable")]
        now.successes[moved[improved]] = now.multiples[improved]
        now.coordinates, now.multiples = now.coordinates[count:], now.multiples[count:]
        now.required -= count
        if now.required > 0 and len(improved):
            # A parameter that has improved need not be tried the other way.
            keep = now.successes[now.coordinates] == 0
            keep[now.required :] = True
            now.required -= len(keep) - int(np.count_nonzero(keep))
            now.coordinates, now.multiples = now.coordinates[keep], now.multiples[keep]
        if now.required <= 0:
            self._end_sweep()

    def _begin_sweep(self) -> None:
        now, problem, count = self.now, self.problem, len(self.now.steps)
        order = generator(problem.seed, now.sweeps).permutation(count)
        multiples = step_multiples(3 + problem.width // count)
        now.coordinates = np.tile(order, len(multiples))
        now.multiples = np.repeat(multiples, count)
        now.required = 2 * count
        now.successes[:] = 0
        now.extrapolating = False
        now.sweeps += 1

    def _end_sweep(self) -> None:
        now, settings = self.now, self.settings
        span = self.problem.upper - self.problem.lower
        if now.walk.score == np.inf:
            now.steps = np.minimum(2 * now.steps, span)
            if now.sweeps >= MOST_BLIND_SWEEPS:
                self.stop_reason = NO_FINITE_SCORE
            self._begin_sweep()
            return
        least = settings.tolerance * self.units
        succeeded = now.successes != 0
        if (np.abs(now.successes) < 1).all() and (np.abs(now.steps) <= least).all():
            self.stop_reason = CONVERGED
        if settings.least_gain and now.sweeps % TRIAL_SWEEPS == 0:
            if now.marked_score - now.walk.score <= settings.least_gain * abs(now.walk.score):
                self.stop_reason = CONVERGED
            now.marked_score = now.walk.score
        steps = now.steps * np.where(succeeded, now.successes * GROWTH, settings.shrink)
        sizes = np.minimum(np.maximum(np.abs(steps), least * settings.shrink), span)
        now.steps = np.copysign(sizes, steps)
        if succeeded.any():
            now.extrapolating = True
        else:
            now.anchor = now.walk.point.copy()
            self._begin_sweep()

    def _extrapolate(self, points: Floats, totals: Floats) -> None:
        now, walk = self.now, self.now.walk
        if not walk.is_scored:
            walk.settle(totals[0])
        now.anchor = walk.point.copy()
        best = totals.argmin()
        if totals[best] < walk.score:
            walk.jump(points[best], totals[best])
        self._begin_sweep()


def pattern_lengths(width: int) -> Floats:
    """The multiples of the pattern to try in one round, spread around the classical 1."""
    if width == 1:
        return np.ones(1)
    reach = min(np.sqrt(width), 8.0)
    return np.geomspace(0.7 / reach, 1.5 * reach, width)


def mixtures(count: int) -> Floats:
    """Pairs of multiples, spread by the golden ratio: of the pattern, and of all moves at once.

    A little of every move may beat the few whole ones that were taken, so half go back on those.
    """
    index = np.arange(count) + 0.5
    return np.column_stack([1.5 * (index * 0.618034 % 1) - 0.75, 0.03 * 30 ** (index / count)])


def step_multiples(count: int) -> Floats:
    """1 and -1, then pairs of ever shorter and longer steps to fill a wide round."""
    index = np.arange(count)
    pair = index // 2
    power = np.where(pair % 2, -1, 1) * ((pair + 1) // 2)
    return np.where(index % 2, -1.0, 1.0) * 2.0 ** (power * min(1.0, 24 / count))
