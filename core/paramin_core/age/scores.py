"""The likelihoods of the age-structured models. Each is a sum of squares plus a constant."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import Any

from paramin_core.native import kernel
from paramin_core.native.table import Floats, Floats2, Ints, Table

#: The robust normal likelihood never falls below this share of its peak.
ROBUST_FLOOR = 0.01


class Likelihood(IntEnum):
    SQUARES = 0  # (O - E)^2
    PEARSON = 1  # (O - E)^2 / (E + spread)
    LOGNORMAL = 2  # (log O - log E)^2 / (2 spread^2)
    ROBUST_NORMAL = 3  # -log(exp(-(O - E)^2 / (2 spread^2)) + 0.01), less its least value


class Comparison(Table):
    likelihood: Likelihood
    modelled: Floats  # one of the model's arrays, flattened
    cells: Ints  # where each observation is in it
    observed: Floats
    spread: Floats
    constant: float


@kernel
def residual(likelihood: Likelihood, observed: float, expected: float, spread: float) -> float:
    if likelihood == Likelihood.SQUARES:
        return observed - expected
    if likelihood == Likelihood.PEARSON:
        return (observed - expected) / math.sqrt(expected + spread)
    if likelihood == Likelihood.LOGNORMAL:
        return math.log(observed / expected) / (math.sqrt(2.0) * spread)
    z = (observed - expected) / spread
    return math.copysign(math.sqrt(-math.log1p(math.expm1(-z * z / 2) / (1 + ROBUST_FLOOR))), z)


@kernel
def _compare(comparisons: list[Comparison], scores: Floats, residuals: Floats) -> None:
    position = 0
    for index in range(len(comparisons)):
        data, squares = comparisons[index], 0.0
        for row in range(len(data.cells)):
            expected = data.modelled[data.cells[row]]
            value = residual(data.likelihood, data.observed[row], expected, data.spread[row])
            residuals[position] = value
            squares += value * value
            position += 1
        scores[index] = squares + data.constant


@kernel
def score_each(
    model: Any,
    simulate: Callable[[Any], None],
    points: Floats2,
    scores: Floats2,
    residuals: Floats2,
) -> None:
    """`model` is a table with the `point` that `simulate` reads, and `comparisons`."""
    for row in range(len(points)):
        for index in range(len(model.point)):
            model.point[index] = points[row, index]
        simulate(model)
        _compare(model.comparisons, scores[row], residuals[row])
