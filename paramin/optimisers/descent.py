"""What BFGS and Levenberg-Marquardt share: a batch of differences, then batches of trial steps."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.algebra import one_thread
from paramin.optimisers.base import Batch, Indices
from paramin.optimisers.search import NO_FINITE_SCORE, Search, generator
from paramin.optimisers.space import magnitudes

#: How many ever wider batches to scatter in search of a finite score.
MOST_SCATTERS = 30


@dataclass
class Footing:
    point: Floats
    #: The side on which to take each difference. It flips when that side has no score.
    sides: Floats
    phase: str = "differences"
    scatters: int = 0

    @classmethod
    def at(cls, point: Floats) -> "Footing":
        return cls(point.copy(), np.ones(len(point)))


@dataclass(frozen=True)
class Differences:
    """Which two rows of a batch give the derivative for each parameter."""

    ahead: Indices
    behind: Indices
    #: The change in the parameter from `behind` to `ahead`. Infinite where nothing is known.
    spans: Floats

    def of(self, values: Floats) -> Floats:
        """The derivatives of something that has one value for each row."""
        return (values[self.ahead] - values[self.behind]) / self.spans


class Descent(Search):
    """Its `now` has a `footing`. A subclass builds a model from differences and proposes steps."""

    wants_residuals = False

    def increments(self) -> Floats:
        """How far to move each parameter for its difference."""
        raise NotImplementedError

    def learn(self, differences: Differences, totals: Floats, results: Evaluations) -> None:
        """Take a batch of differences, whose first row is the current point."""
        raise NotImplementedError

    def trials(self) -> Floats:
        raise NotImplementedError

    def judge(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        """Take a batch of trials. Call `move_to`, unless more are wanted."""
        raise NotImplementedError

    def move_to(self, point: Floats) -> None:
        self.now.footing.point, self.now.footing.phase = point.copy(), "differences"

    def filled(self, count: int) -> int:
        """The least multiple of the width that holds `count` points."""
        return -(-count // self.problem.width) * self.problem.width

    def ask(self) -> Batch:
        phase = self.now.footing.phase
        if phase == "differences":
            return Batch(self._difference_points(), self.wants_residuals)
        if phase == "scatter":
            return Batch(self._scattered_points())
        with one_thread():
            return Batch(self.trials())

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        footing = self.now.footing
        if footing.phase == "trials":
            with one_thread():
                self.judge(points, totals, results)
        elif footing.phase == "differences" and totals[0] < np.inf:
            footing.phase = "trials"
            with one_thread():
                self.learn(self._differences(points, totals), totals, results)
        elif footing.scatters >= MOST_SCATTERS:
            self.stop_reason = NO_FINITE_SCORE
        else:
            footing.phase = "scatter"
            footing.scatters += 1
            if totals.min() < np.inf:
                self.move_to(points[totals.argmin()])

    def _difference_points(self) -> Floats:
        """The point, a step in each parameter, then as many opposite steps as fill the batch.

        Those make central differences. Any room beyond them takes longer steps, as probes.
        """
        point, problem = self.now.footing.point, self.problem
        count = len(point)
        steps = self.now.footing.sides * np.minimum(
            self.increments(), (problem.upper - problem.lower) / 2
        )
        steps[(point + steps > problem.upper) | (point + steps < problem.lower)] *= -1
        points = np.tile(point, (self.filled(count + 1), 1))
        layers, columns = np.divmod(np.arange(len(points) - 1), count)
        lengths = np.where(layers < 2, 1.0, 1e6 ** (layers / max(layers[-1], 1)))
        points[np.arange(1, len(points)), columns] += (-1.0) ** layers * lengths * steps[columns]
        return np.clip(points, problem.lower, problem.upper)

    def _differences(self, points: Floats, totals: Floats) -> Differences:
        count = points.shape[1]
        columns = np.arange(count)
        ahead, behind = columns + 1, columns + 1 + count
        behind[behind >= len(points)] = 0
        failed = totals[ahead] == np.inf
        self.now.footing.sides[failed] *= -1
        ahead[failed] = 0
        behind[totals[behind] == np.inf] = 0
        spans = points[ahead, columns] - points[behind, columns]
        return Differences(ahead, behind, np.where(spans == 0, np.inf, spans))

    def _scattered_points(self) -> Floats:
        footing, problem = self.now.footing, self.problem
        reach = 0.05 * 1.5**footing.scatters * magnitudes(problem)
        low = np.maximum(footing.point - reach, problem.lower)
        high = np.minimum(footing.point + reach, problem.upper)
        shape = self.filled(8), len(reach)
        return np.minimum(generator(problem.seed, footing.scatters).uniform(low, high, shape), high)
