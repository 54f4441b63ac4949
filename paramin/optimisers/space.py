"""The size of each parameter, and coordinates in which a step of 1 is a large change in any."""

from dataclasses import replace

import numpy as np

from paramin.objective import Floats
from paramin.optimisers.base import Problem

#: A parameter that cannot reach zero is logarithmic down to this share of its typical size.
#: Below that it is linear, since on a pure log scale it could never come back from near zero.
LINEAR_SHARE = 0.03


class Space:
    """u = asinh(x / knee): linear below the knee, logarithmic above it.

    A narrow range is stretched to a length of 1.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        typical = problem.start if problem.typical is None else problem.typical
        size = magnitudes(replace(problem, start=typical))
        one_signed = (problem.lower > 0) | (problem.upper < 0)
        self.knee = size * np.where(one_signed, LINEAR_SHARE, 1.0)
        span = np.arcsinh(problem.upper / self.knee) - np.arcsinh(problem.lower / self.knee)
        self.unit = np.clip(span, 1e-6, 1.0)
        self.lower, self.upper = self.inward(problem.lower), self.inward(problem.upper)

    def inward(self, points: Floats) -> Floats:
        return np.arcsinh(points / self.knee) / self.unit

    def moved(self, point: Floats, steps: Floats) -> Floats:
        """The points at `steps` from `point`. A zero step changes nothing; bounds are met."""
        inner = self.inward(point) + steps
        lower, upper = self.problem.lower, self.problem.upper
        points = np.clip(np.sinh(inner * self.unit) * self.knee, lower, upper)
        points = np.where(inner <= self.lower + 1e-13, lower, points)
        points = np.where(inner >= self.upper - 1e-13, upper, points)
        return np.where(steps == 0, point, points)

    def slope(self, point: Floats) -> Floats:
        """The change in each parameter for a unit step."""
        return np.hypot(point, self.knee) * self.unit


def magnitudes(problem: Problem) -> Floats:
    """The unit of each parameter: its starting size, as in Gadget, or 1 if it starts at zero.

    One that starts on a bound such as 1e-15 gets a unit large enough for it to leave.
    """
    size = np.abs(problem.start)
    span = np.minimum(problem.upper - problem.lower, 1e3)
    on_bound = (problem.start == problem.lower) | (problem.start == problem.upper)
    return np.where(size < 1e-20, 1.0, np.where(on_bound, np.maximum(size, 1e-3 * span), size))
