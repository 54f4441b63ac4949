"""Measures of absolute amounts. x is modelled, n observed; `errors` takes the residuals."""

import numpy as np

from paramin_core.likelihoods.shares import deviance
from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import counting_from, fma, splat, sqrt, total, where
from paramin_core.native.maths import TINY, are_zero, is_zero, log, signed_root
from paramin_core.native.rows import blocks, grand_sum
from paramin_core.native.table import Floats, Floats2

#: What Gadget charges for an impossible outcome.
VERY_BIG = 1e10


@kernel
def weighted_squares(
    modelled: Floats2, observed: Floats2, precision: Floats2, errors: Floats2
) -> float:
    score = splat(0.0)
    for row in range(len(modelled)):
        for j in blocks(modelled[row]):
            error, weight = load(modelled[row], j) - load(observed[row], j), load(precision[row], j)
            store(errors[row], j, error * sqrt(where(weight > 0.0, weight, 0.0)))
            score = fma(error * error, weight, score)
    return total(score)


@kernel
def pearson(
    modelled: Floats2,
    observed: Floats2,
    columns: int,
    epsilon: float,
    is_signed: bool,
    errors: Floats2,
) -> float:
    """(x - n)^2 / (x + epsilon). Only for surveys does Gadget let the divisor be negative."""
    score = splat(0.0)
    for row in range(len(modelled)):
        for j in blocks(modelled[row]):
            x = load(modelled[row], j)
            error, variance = x - load(observed[row], j), x + epsilon
            square = error * error / (variance if is_signed else abs(variance))
            square = where(counting_from(j) < columns, square, 0.0)
            store(errors[row], j, signed_root(square, error))
            score += square
    return total(score)


@kernel
def gamma(
    modelled: Floats2, observed: Floats2, columns: int, epsilon: float, errors: Floats2
) -> float:
    """n / (x + epsilon) + ln(x + epsilon)."""
    score = splat(0.0)
    for row in range(len(modelled)):
        for j in blocks(modelled[row]):
            mean, count = load(modelled[row], j) + epsilon, load(observed[row], j)
            ratio = count / mean
            score += where(counting_from(j) < columns, ratio + log(mean), 0.0)
            error = signed_root(ratio - 1.0 - log(ratio), mean - count)
            store(errors[row], j, where(count > 0.0, error, 0.0))
    return total(score)


@inline
def log_ratio(modelled: Floats2, observed: Floats2, is_guarded: bool, errors: Floats2) -> float:
    """ln(sum of n / sum of x) squared."""
    whole = grand_sum(modelled)
    if is_guarded and is_zero(whole):
        errors[0, 0] = 0.0
        return VERY_BIG
    errors[0, 0] = -np.log(grand_sum(observed) / whole)
    return errors[0, 0] * errors[0, 0]


@inline
def log_squares(modelled: float, observed: float, epsilon: float, errors: Floats2) -> float:
    errors[0, 0] = np.log(modelled + epsilon) - np.log(observed + epsilon)
    return errors[0, 0] * errors[0, 0]


@kernel
def poisson(modelled: Floats, observed: Floats, log_factorials: Floats, errors: Floats2) -> float:
    """x - n ln x + ln n!."""
    score = splat(0.0)
    for j in blocks(modelled):
        x, count = load(modelled, j), load(observed, j)
        is_impossible = (x < TINY) & ~are_zero(count)
        cell = where(are_zero(count), x, x - count * log(x) + load(log_factorials, j))
        score += where(is_impossible, VERY_BIG, cell)
        store(errors[0], j, where(is_impossible, 0.0, deviance(x, count, log(x / count))))
    return total(score)
