"""Measures with a variance of their own: `mvn` and `mvlogistic`."""

import math

import numpy as np

from paramin_core.likelihoods.counts import VERY_BIG
from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import counting_from, where
from paramin_core.native.maths import TINY, is_zero, log
from paramin_core.native.rows import blocks, dot, grand_sum, row_sum
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh


class Correlation(Table):
    """A sample scores the sum over area groups, times `scale`, plus `offset`."""

    coefficients: Coefficients  # sigma, then one for each lag
    is_logistic: bool
    area_count: int
    factors: Floats2  # C = L D L', with D on the diagonal and L below it
    scale: float = 0.0
    offset: float = 0.0


@kernel
def refresh_correlation(correlation: Correlation, clock: Clock) -> None:
    if not refresh(correlation.coefficients, clock):
        return
    p, lengths = correlation.coefficients.values, len(correlation.factors)
    correlation.scale, correlation.offset = 0.0, VERY_BIG
    if is_zero(p[0]):
        return
    if correlation.is_logistic:
        correlation.scale, correlation.offset = 1 / (p[0] * p[0]), (lengths - 1) * np.log(p[0])
    elif _fill_covariance(p, correlation.factors) and _factorise(correlation.factors):
        correlation.scale, correlation.offset = 1.0, 0.0
        for i in range(lengths):
            correlation.offset += correlation.area_count * math.log(correlation.factors[i, i])


@inline
def _fill_covariance(p: Floats, matrix: Floats2) -> bool:
    for i in range(len(matrix)):
        for j in range(i + 1):
            entry = 0.0
            for lag in range(1, min(len(p), i + 1)):
                entry += (p[lag] - 1) * matrix[i - lag, j]
            # Gadget adds to both triangles, and so twice to the diagonal.
            matrix[i, j] = matrix[j, i] = 2 * entry + p[0] * p[0] if i == j else entry
    is_legal = True
    for lag in range(1, len(p)):
        is_legal = is_legal and abs(p[lag] - 1) <= 1
    return is_legal


@inline
def _factorise(matrix: Floats2) -> bool:
    for k in range(len(matrix)):
        if not matrix[k, k] >= TINY:
            return False
        for i in range(k + 1, len(matrix)):
            matrix[i, k] /= matrix[k, k]
            for j in range(k + 1, len(matrix)):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]
    return True


@inline
def _per_fish(whole: float) -> float:
    return VERY_BIG if is_zero(whole) else 1 / whole


@kernel
def multivariate_normal(
    modelled: Floats2, observed: Floats2, correlation: Correlation, errors: Floats2
) -> float:
    """The sum over ages of d' inv(C) d, with d the differences in shares."""
    if correlation.scale == 0:
        return 0.0
    factors = correlation.factors
    per_modelled, per_observed = _per_fish(grand_sum(modelled)), _per_fish(grand_sum(observed))
    score = 0.0
    for age in range(len(modelled)):
        error = errors[age]
        for i in range(len(factors)):
            error[i] = modelled[age, i] * per_modelled - observed[age, i] * per_observed
            for j in range(i):
                error[i] -= factors[i, j] * error[j]
        for i in range(len(factors)):
            error[i] /= math.sqrt(factors[i, i])
        score += dot(error, error)
    return score


@kernel
def logistic_normal(modelled: Floats2, observed: Floats2, columns: int, errors: Floats2) -> float:
    """The squares of the centred differences in log shares, within each age."""
    score = 0.0
    for age in range(len(modelled)):
        error = errors[age]
        per_modelled, per_observed = (
            _per_fish(row_sum(modelled[age])),
            _per_fish(row_sum(observed[age])),
        )
        for j in blocks(error):
            log_modelled = log(load(modelled[age], j) * per_modelled + TINY)
            store(error, j, log_modelled - log(load(observed[age], j) * per_observed + TINY))
        mean = row_sum(error) / columns
        for j in blocks(error):
            store(error, j, where(counting_from(j) < columns, load(error, j) - mean, 0.0))
        score += dot(error, error)
    return score
