"""The one interface between the platform and whatever it fits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

#: The first column of some residuals, the one after their last, and their weight.
Span = tuple[int, int, float]
#: Takes residuals, spans, and for each parameter the rows ahead and behind. With d their
#: difference and r the first row, it gives the weighted sums of d d', d r and d (behind - r).
DifferenceSums = Callable[
    [Floats, Sequence[Span], NDArray[np.int64], NDArray[np.int64]], tuple[Floats, Floats, Floats]
]

#: A value this near a bound, as a share of the range or of the bound if less, sits on it.
_ON_BOUND = 1e-4
_ON_ZERO = 1e-8


@dataclass(frozen=True)
class Parameters:
    """Every parameter of an objective, fixed ones included, in the order of a point."""

    names: tuple[str, ...]
    values: Floats
    lower: Floats
    upper: Floats
    free: NDArray[np.bool_]

    def points(self, free_values: Floats) -> Floats:
        """Complete each row of free values with the fixed ones."""
        if free_values.shape[1] == len(self.values):
            return free_values.copy()
        points = np.empty((len(free_values), len(self.values)))
        points[:] = self.values
        points[:, self.free] = free_values
        return points


@dataclass(frozen=True)
class Component:
    """One term of the total score."""

    name: str
    weight: float = 1.0
    kind: str = "score"
    #: Its share of a row of residuals. Their squares sum to the score, or to a part of it.
    residual_count: int = 0
    #: A wall that is zero at any sensible point, such as understocking, and not a data set.
    is_penalty: bool = False
    can_be_negative: bool = False
    #: The observed cells above zero: the degrees of freedom in reweighting.
    observations: int = 0
    #: How many numbers it fits by itself, such as the slope and intercept of a survey index.
    inner_parameters: int = 0


@dataclass(frozen=True)
class Evaluations:
    """Unweighted results, one row per point. A point that failed scores infinity."""

    scores: Floats
    #: The components' residuals side by side, where they were asked for.
    residuals: Floats | None = None


class Objective(Protocol):
    """A pure function of the point. It is pickled to reach other ranks, never to a file.

    For speed it may also offer:

    - `evaluate_into(points, residuals)`, which fills that array and returns the scores
    - `efforts(points)`: about what share of a whole evaluation each point of a batch will cost
    - `difference_sums`, a faster `DifferenceSums` than the optimisers' own
    """

    @property
    def parameters(self) -> Parameters: ...

    @property
    def components(self) -> tuple[Component, ...]: ...

    def prepare(self) -> None:
        """Do slow work, such as compiling, before the first evaluation in this process."""

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        """Score each row of `points`. Neighbouring rows may share work, but never a digit."""


def parameters_on_bounds(parameters: Parameters, point: Floats) -> list[tuple[int, str]]:
    """The position of each free parameter that sits on a bound, with "lower" or "upper"."""
    found = []
    for index in np.flatnonzero(parameters.free).tolist():
        bounds = {"lower": float(parameters.lower[index]), "upper": float(parameters.upper[index])}
        span = bounds["upper"] - bounds["lower"]
        for side, bound in bounds.items():
            near = _ON_BOUND * min(span, abs(bound)) or _ON_ZERO * min(span, 1.0)
            if math.isfinite(bound) and abs(point[index] - bound) <= near:
                found.append((index, side))
                break
    return found


def weighted_totals(scores: Floats, weights: Floats) -> Floats:
    """Total each row from left to right, so that no digit depends on the batch it came in."""
    if not len(weights):
        return np.zeros(len(scores))
    with np.errstate(over="ignore", invalid="ignore"):
        terms = scores * weights
        totals = np.add.accumulate(terms, axis=1)[:, -1]
        if math.isfinite(sum(totals.tolist())):
            return totals
        terms[:, weights == 0] = 0
        totals = np.add.accumulate(terms, axis=1)[:, -1]
    return np.where(np.isfinite(totals), totals, np.inf)
