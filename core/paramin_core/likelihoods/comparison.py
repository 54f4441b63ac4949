"""A table of modelled values set against an observed one, on each sampled step."""

from enum import IntEnum

from paramin_core.likelihoods import counts, shares
from paramin_core.likelihoods.correlated import Correlation, logistic_normal, multivariate_normal
from paramin_core.likelihoods.ledger import Ledger
from paramin_core.likelihoods.multinomial import Multinomial, keep_unseen, multinomial
from paramin_core.likelihoods.seen import Seen, keep_all_own, keep_all_shared
from paramin_core.native import inline, kernel
from paramin_core.native.access import load
from paramin_core.native.lanes import root
from paramin_core.native.rows import add, blocks, copy, fill
from paramin_core.native.table import Flags, Floats, Floats2, Floats3, Floats4, Table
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
    observed: Floats4  # [sample, area group, row, column], as the measure wants them
    log_factorials: Floats3  # [sample, area group, column], for the Poisson
    precision: Floats4  # for weighted squares
    multinomial: Multinomial | None
    correlation: Correlation | None
    cells: Floats  # the modelled values of this step
    pool: Floats  # those of the year so far; none unless years are compared
    compared: Floats3  # one of the two, as [area group, row, column]
    starts_pool: Flags  # by sample
    is_scored: Flags
    errors: Floats2  # [row, column]: residuals, cell by cell
    flat_errors: Floats
    seen: list[Seen]  # by sample and area group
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
            _keep_residuals(comparison, sample, area)
    correlation = comparison.correlation
    if correlation is not None:
        score = score * correlation.scale + correlation.offset
    comparison.ledger.scores[sample] = score


@inline
def _measure(comparison: Comparison, sample: int, area: int, with_errors: bool) -> float:
    measure, columns = comparison.measure, comparison.column_count
    modelled, observed = comparison.compared[area], comparison.observed[sample, area]
    errors, epsilon = comparison.errors, comparison.epsilon
    if measure == Measure.SHARES:
        return shares.squares(modelled, observed, errors)
    if measure == Measure.SHARES_BY_COLUMN:
        return shares.squares_by_column(modelled, observed, errors)
    if measure == Measure.WEIGHTED_SQUARES:
        precision = comparison.precision[sample, area]
        return counts.weighted_squares(modelled, observed, precision, errors)
    table = comparison.multinomial
    if table is not None:
        residuals = comparison.ledger.residuals[: len(comparison.ledger.residuals) * with_errors]
        seen = _seen(comparison, sample, area)
        return multinomial(table, modelled, table.constants[sample, area], seen, residuals)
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
        log_factorials = comparison.log_factorials[sample, area]
        return counts.poisson(modelled[0], observed[0], log_factorials, errors)
    correlation = comparison.correlation
    assert correlation is not None
    if measure == Measure.MULTIVARIATE_NORMAL:
        return multivariate_normal(modelled, observed, correlation, errors)
    return logistic_normal(modelled, observed, columns, errors)


@inline
def _keep_residuals(comparison: Comparison, sample: int, area: int) -> None:
    residuals, observed = comparison.ledger.residuals, comparison.observed[sample, area]
    seen, table = _seen(comparison, sample, area), comparison.multinomial
    if table is not None:
        keep_unseen(table, table.sizes[sample, area], seen, residuals)
        return
    factor = 1.0 if comparison.correlation is None else root(comparison.correlation.scale)
    keep_all_own(seen, comparison.flat_errors, factor, residuals)
    keep_all_shared(seen, comparison.errors, observed, comparison.shared_residuals, residuals)


@inline
def _seen(comparison: Comparison, sample: int, area: int) -> Seen:
    return comparison.seen[sample * len(comparison.compared) + area]
