"""A table of modelled values set against an observed one, on each sampled step."""

import math
from enum import IntEnum

from paramin_core.likelihoods import counts, shares
from paramin_core.likelihoods.correlated import Correlation, logistic_normal, multivariate_normal
from paramin_core.likelihoods.ledger import Ledger
from paramin_core.native import inline, kernel
from paramin_core.native.lanes import fma, load, splat, total
from paramin_core.native.rows import add, blocks, copy, fill
from paramin_core.native.table import Flags, Floats, Floats2, Floats3, Floats4, Ints, Table
from paramin_core.processes.clock import Clock


class Measure(IntEnum):
    SHARES = 0
    SHARES_BY_COLUMN = 1
    MULTINOMIAL = 2
    MULTINOMIAL_BY_COLUMN = 3
    SURVEY_MULTINOMIAL = 4
    WEIGHTED_SQUARES = 5
    PEARSON = 6
    SURVEY_PEARSON = 7
    GAMMA = 8
    LOG_RATIO = 9
    SURVEY_LOG_RATIO = 10
    LOG_SQUARES = 11
    POISSON = 12
    MULTIVARIATE_NORMAL = 13
    LOGISTIC_NORMAL = 14


class Comparison(Table):
    ledger: Ledger
    measure: Measure
    epsilon: float
    column_count: int
    row_count: int  # that are scored
    observed: Floats4  # [sample, area group, row, column], as the measure wants them
    constants: Floats3  # [sample, area group, column]: log factorials of the data
    precision: Floats4  # for weighted squares
    correlation: Correlation | None
    cells: Floats  # the modelled values of this step
    pool: Floats  # those of the year so far; none unless years are compared
    compared: Floats3  # one of the two, as [area group, row, column]
    starts_pool: Flags  # by sample
    is_scored: Flags
    errors: Floats2  # [row, column]: residuals, cell by cell
    flat_errors: Floats
    # Most cells have no observation. In each row these share one residual, which keeps the score
    # and its gradient, and makes a Jacobian several times smaller.
    own_cells: Ints
    own_ends: Ints  # by sample and area group
    residual_starts: Ints
    shared_residuals: int  # one for each row, or none
    history: Floats2  # [sample, cell]; for output only, like the next
    area_scores: Floats2  # [sample, area group]


@kernel
def compare(comparison: Comparison, sample: int, clock: Clock) -> None:
    cells, pool = comparison.cells, comparison.pool
    if clock.keeps_everything:
        copy(cells, comparison.history[sample])
    if comparison.starts_pool[sample]:
        fill(pool, 0.0)
    for j in blocks(pool):
        add(pool, j, load(cells, j))
    if not comparison.is_scored[sample]:
        return
    score = 0.0
    for area in range(len(comparison.compared)):
        part = _measure(comparison, sample, area, clock.keeps_residuals)
        comparison.area_scores[sample, area] = part
        score += part
        if clock.keeps_residuals:
            _keep_residuals(comparison, sample * len(comparison.compared) + area)
    correlation = comparison.correlation
    if correlation is not None:
        score = score * correlation.scale + correlation.offset
    comparison.ledger.scores[sample] = score


@inline
def _measure(comparison: Comparison, sample: int, area: int, with_errors: bool) -> float:
    measure, rows, columns = comparison.measure, comparison.row_count, comparison.column_count
    modelled, observed = comparison.compared[area], comparison.observed[sample, area]
    errors, epsilon = comparison.errors, comparison.epsilon
    if measure == Measure.SHARES:
        return shares.squares(modelled, observed, errors)
    if measure == Measure.SHARES_BY_COLUMN:
        return shares.squares_by_column(modelled, observed, errors)
    if measure == Measure.WEIGHTED_SQUARES:
        precision = comparison.precision[sample, area]
        return counts.weighted_squares(modelled, observed, precision, errors)
    if measure == Measure.MULTINOMIAL or measure == Measure.MULTINOMIAL_BY_COLUMN:
        constants = comparison.constants[sample, area]
        by_column = measure == Measure.MULTINOMIAL_BY_COLUMN
        floor = 1 / ((rows if by_column else columns) * epsilon)
        return shares.multinomial(
            modelled, observed, constants, rows, by_column, floor, errors, with_errors
        )
    if measure == Measure.SURVEY_MULTINOMIAL:
        return shares.survey_multinomial(modelled, observed, columns, epsilon, errors)
    if measure == Measure.PEARSON or measure == Measure.SURVEY_PEARSON:
        is_signed = measure == Measure.SURVEY_PEARSON
        return counts.pearson(modelled, observed, columns, epsilon, is_signed, errors)
    if measure == Measure.GAMMA:
        return counts.gamma(modelled, observed, columns, epsilon, errors)
    if measure == Measure.LOG_RATIO or measure == Measure.SURVEY_LOG_RATIO:
        return counts.log_ratio(modelled, observed, measure == Measure.SURVEY_LOG_RATIO, errors)
    if measure == Measure.LOG_SQUARES:
        return counts.log_squares(modelled[0, 0], observed[0, 0], epsilon, errors)
    if measure == Measure.POISSON:
        return counts.poisson(modelled[0], observed[0], comparison.constants[sample, area], errors)
    correlation = comparison.correlation
    assert correlation is not None
    if measure == Measure.MULTIVARIATE_NORMAL:
        return multivariate_normal(modelled, observed, correlation, errors)
    return logistic_normal(modelled, observed, columns, errors)


@inline
def _keep_residuals(comparison: Comparison, table: int) -> None:
    residuals, place = comparison.ledger.residuals, comparison.residual_starts[table]
    errors, flat_errors = comparison.errors, comparison.flat_errors
    factor = 1.0 if comparison.correlation is None else math.sqrt(comparison.correlation.scale)
    for position in range(comparison.own_ends[table], comparison.own_ends[table + 1]):
        cell = comparison.own_cells[position]
        residuals[place] = flat_errors[cell] * factor
        flat_errors[cell] = 0.0
        place += 1
    for row in range(comparison.shared_residuals):
        rest = splat(0.0)
        for j in blocks(errors[row]):
            rest = fma(load(errors[row], j), load(errors[row], j), rest)
        residuals[place + row] = math.sqrt(total(rest))
