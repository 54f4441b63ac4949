"""Derivatives by the free parameters, as batches of differences that stay within the bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paramin.objective import Floats, Parameters

Mask = NDArray[np.bool_]
#: Gives a row of numbers for each row of free values.
Function = Callable[[Floats], Floats]

#: Of a parameter's size. It balances rounding against truncation in a central difference.
STEP = 1e-5
#: A value that a fit has driven towards zero keeps this share of the size that it started with.
_LEAST_SIZE = 1e-2
#: The steps of a Hessian change the function by this share of its value.
_BEND = 1e-7


@dataclass(frozen=True)
class Centre:
    """The free parameters at the fitted point."""

    values: Floats
    lower: Floats
    upper: Floats
    sizes: Floats
    on_bound: Mask

    @classmethod
    def of(cls, fitted: Parameters, start: Floats, on_bound: Mask) -> "Centre":
        """`start` has every parameter, and `on_bound` only the free ones."""
        free = fitted.free
        values, lower, upper = fitted.values[free], fitted.lower[free], fitted.upper[free]
        typical = np.where(start[free] != 0, abs(start[free]), 1.0)
        sizes = np.minimum(np.maximum(abs(values), _LEAST_SIZE * typical), upper - lower)
        return cls(values, lower, upper, sizes, on_bound)

    def moves(self, step: float = STEP) -> tuple[Floats, Floats]:
        """Two moves for each parameter: to either side, or both inwards at a bound."""
        size = step * self.sizes
        first = np.where(self.values + size <= self.upper, size, -size)
        opposite = self.values - first
        second = np.where((self.lower <= opposite) & (opposite <= self.upper), -first, 2 * first)
        return (self.values + first) - self.values, (self.values + second) - self.values


def slopes(function: Function, centre: Centre, step: float = STEP) -> tuple[Floats, Floats]:
    """The derivatives, [parameter, output], and by how much the two moves disagree on them."""
    a, b = centre.moves(step)
    rows = function(centre.values + np.vstack([np.zeros(len(a)), np.diag(a), np.diag(b)]))
    a, b = a[:, np.newaxis], b[:, np.newaxis]
    with np.errstate(all="ignore"):
        by_a, by_b = np.split((rows[1:] - rows[0]) / np.vstack([a, b]), 2)
        return (b * by_a - a * by_b) / (b - a), by_a - by_b


def hessian(function: Function, centre: Centre) -> Floats:
    """Of a function that gives one number for each row. It takes about P^2 evaluations."""
    steps = 10 * STEP * centre.sizes
    for _ in range(2):
        level, bends = _bends(function, _with_room(centre, steps), steps)
        with np.errstate(all="ignore"):
            factors = np.nan_to_num(np.sqrt(_BEND * max(abs(level), 1e-3) / abs(bends)), nan=1.0)
        steps = np.minimum(steps * np.clip(factors, 0.01, 100), (centre.upper - centre.lower) / 100)
    middle = _with_room(centre, steps)
    matrix = _second_differences(function, middle, steps)
    if (inwards := middle - centre.values).any():
        matrix = 2 * matrix - _second_differences(function, middle + inwards, steps)
    return matrix / np.outer(steps, steps)


def _with_room(centre: Centre, steps: Floats) -> Floats:
    return np.clip(centre.values, centre.lower + 1.01 * steps, centre.upper - 1.01 * steps)


def _bends(function: Function, middle: Floats, steps: Floats) -> tuple[float, Floats]:
    """The value in the middle, and the second difference along each parameter."""
    moves = np.diag(steps)
    found = function(middle + np.vstack([np.zeros(len(steps)), moves, -moves]))
    up, down = np.split(found[1:], 2)
    return float(found[0]), up + down - 2 * found[0]


def _second_differences(function: Function, middle: Floats, steps: Floats) -> Floats:
    level, bends = _bends(function, middle, steps)
    moves, matrix = np.diag(steps), np.diag(bends)
    for i in range(1, len(steps)):
        both = moves[i] + moves[:i]
        up, down = np.split(function(middle + np.vstack([both, -both])), 2)
        matrix[i, :i] = matrix[:i, i] = (up + down - 2 * level - bends[i] - bends[:i]) / 2
    return matrix
