"""How suitable prey of length l is for a predator of length L."""

import math
from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, counting_from, splat, where
from paramin_core.native.maths import clipped, exp, is_zero, log, logistic, raised
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, from_end, refresh


class Shape(IntEnum):
    CONSTANT = 0
    STRAIGHTLINE = 1
    STRAIGHTLINEUNBOUNDED = 2
    EXPONENTIAL = 3
    EXPONENTIALL50 = 4
    NEWINVERSE = 5
    RICHARDS = 6
    GAMMA = 7
    ANDERSEN = 8
    ANDERSENFLEET = 9


class Suitability(Table):
    shape: Shape
    coefficients: Coefficients  # the function's parameters, then the preference
    predator_lengths: Floats
    prey_lengths: Floats
    prey_length_count: int
    values: Floats2  # [predator length, prey length]
    preferred: Floats2  # values ** preference; the same array where that is always 1


@inline
def preference(suitability: Suitability) -> float:
    return from_end(suitability.coefficients, 1)


@inline
def refresh_suitability(suitability: Suitability, clock: Clock) -> None:
    if refresh(suitability.coefficients, clock):
        _tabulate(suitability)


@kernel
def _tabulate(suitability: Suitability) -> None:
    shape, power = suitability.shape, preference(suitability)
    highest = math.inf if shape == Shape.STRAIGHTLINEUNBOUNDED else 1.0
    for row, predator in enumerate(suitability.predator_lengths):
        for j in blocks(suitability.prey_lengths):
            prey = load(suitability.prey_lengths, j)
            value = _curve(shape, suitability.coefficients.values, prey, predator)
            value = where(value == value, clipped(value, 0.0, highest), 0.0)
            is_group = counting_from(j) < suitability.prey_length_count
            store(suitability.values[row], j, where(is_group, value, 0.0))
            preferred = value if power == 1 else raised(log(value), power)
            store(suitability.preferred[row], j, where(is_group, preferred, 0.0))


@inline
def _curve(shape: int, p: Floats, prey: Lanes, predator: float) -> Lanes:
    if shape == Shape.CONSTANT:
        return splat(p[0])
    if shape == Shape.STRAIGHTLINE or shape == Shape.STRAIGHTLINEUNBOUNDED:
        return p[0] * prey + p[1]
    if shape == Shape.EXPONENTIALL50 or shape == Shape.NEWINVERSE:
        rising = logistic(p[0] * (prey - p[1]))
        return rising if shape == Shape.EXPONENTIALL50 else 1.0 - rising
    if shape == Shape.EXPONENTIAL or shape == Shape.RICHARDS:
        return _richards(p, prey, predator, p[4] if shape == Shape.RICHARDS else 1.0)
    if shape == Shape.GAMMA:
        if is_zero(p[1]) or is_zero(p[2]) or is_zero(p[0] - 1):
            return splat(1.0)
        scaled = prey / (p[1] * p[2])
        return exp(p[0] - 1 - scaled) * _power(scaled / (p[0] - 1), p[0] - 1)
    return _andersen(p, prey, p[5] if shape == Shape.ANDERSENFLEET else predator)


@inline
def _richards(p: Floats, prey: Lanes, predator: float, root: float) -> Lanes:
    if is_zero(root):
        return splat(1.0)
    # Gadget makes the first two parameters differ in sign.
    intercept = -p[0] if p[0] > 0 and p[1] > 0 else p[0]
    slope = -p[1] if p[0] < 0 and p[1] < 0 else p[1]
    value = p[3] * logistic(intercept + slope * prey + p[2] * predator)
    return value if root == 1 else _power(value, 1 / root)


@inline
def _andersen(p: Floats, prey: Lanes, predator: float) -> Lanes:
    distance = log(predator / prey) - p[1]
    left, right = (1.0 if is_zero(p[4]) else abs(p[4])), (1.0 if is_zero(p[3]) else abs(p[3]))
    return p[0] + p[2] * exp(-distance * distance / where(distance > 0.0, right, left))


@kernel
def _power(base: Lanes, exponent: float) -> Lanes:
    """As in C, a negative base has whole powers."""
    sign = 1.0 if exponent % 2 == 0 else -1.0 if exponent % 2 == 1 else math.nan
    return raised(log(abs(base)), exponent) * where(base < 0.0, sign, 1.0)
