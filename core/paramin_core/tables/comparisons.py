"""Tables of observations, with all that depends on the data alone worked out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.comparison import Comparison, Measure
from paramin_core.likelihoods.ledger import Ledger
from paramin_core.likelihoods.multinomial import Multinomial
from paramin_core.likelihoods.seen import Seen
from paramin_core.native.maths import TINY
from paramin_core.native.rows import padded, padded_length, zeros
from paramin_core.native.table import Floats3, Floats4, Ints, Ints2
from paramin_core.tables.builder import Builder

_ONE_RESIDUAL = (Measure.LOG_RATIO, Measure.SURVEY_LOG_RATIO, Measure.LOG_SQUARES)
_CORRELATED = (Measure.MULTIVARIATE_NORMAL, Measure.LOGISTIC_NORMAL)


@dataclass(frozen=True)
class Part:
    """One data set of a component. Recaptures have one for each experiment."""

    table: Any  # what the kernel scores
    steps: Ints  # of its samples
    observed: NDArray[np.float64]  # [sample, area group, labels...], as read
    observations: int  # the cells above zero
    can_be_negative: bool = False


def ledger(builder: Builder, component: int, steps: Ints, scores: int, residuals: int) -> Ledger:
    sample_at = np.full(builder.step_count, -1)
    sample_at[steps] = np.arange(len(steps))
    table = Ledger(
        component=component,
        sample_at=sample_at,
        scores=np.zeros(scores),
        residuals=np.zeros(residuals),
    )
    builder.ledgers.append(table)
    return table


def tabulate(
    rows: gadget.Rows, steps: Ints, shape: Sequence[int], column: int = 0
) -> NDArray[np.float64]:
    """[sample, area group, labels...]. A repeated row replaces the earlier one."""
    table = np.zeros((len(steps), *shape))
    kept = np.isin(rows.step, steps)
    if kept.any():
        order = np.argsort(steps)
        samples = order[np.searchsorted(steps, rows.step[kept], sorter=order)]
        table[(samples, rows.area[kept], *rows.labels[kept].T)] = rows.values[kept, column]
    return table


def comparison(
    builder: Builder,
    component: int,
    measure: Measure,
    steps: Ints,
    observed: Floats4,
    *,
    epsilon: float = 0.0,
    yearly: bool = False,
    precision: Floats4 | None = None,
    row_count: int | None = None,
    cells: Floats3 | None = None,
) -> Comparison:
    """`observed` is [sample, area group, row, column]; the caller fills the result's `cells`."""
    samples, areas, rows, columns = observed.shape
    starts_pool = (builder.steps_of_year[steps] == 1) & yearly
    is_scored = (builder.steps_of_year[steps] == builder.spec.time.steps_per_year) | (not yearly)
    observed = padded(observed)
    if yearly:
        order = np.argsort(steps)
        for before, sample in pairwise(order):
            observed[sample] += 0.0 if starts_pool[sample] else observed[before]
    row_count = rows if row_count is None else min(rows, row_count)
    observed[:, :, row_count:] = 0.0

    as_compared = padded(_as_compared(measure, observed))
    own = _cells_with_own_residual(measure, as_compared, columns, precision)
    own &= is_scored[:, None, None, None]
    has_all_residuals = measure in (*_ONE_RESIDUAL, *_CORRELATED, Measure.WEIGHTED_SQUARES)
    shared = 0 if has_all_residuals else row_count
    residual_counts = own.sum(axis=(2, 3)) + shared * is_scored[:, None]
    multinomial = _multinomial(measure, observed, (row_count, columns), epsilon)

    cells, errors = zeros(areas, rows, columns) if cells is None else cells, zeros(rows, columns)
    pool = builder.remember(zeros(*cells.shape)) if yearly else zeros(0)
    return Comparison(
        ledger=ledger(builder, component, steps, samples, int(residual_counts.sum())),
        measure=measure,
        epsilon=epsilon,
        column_count=columns,
        observed=as_compared,
        log_factorials=_log_factorials(observed if measure == Measure.POISSON else observed[:0]),
        precision=zeros(0, 0, 0, 0) if precision is None else padded(precision),
        multinomial=multinomial,
        correlation=None,
        cells=cells.reshape(-1),
        pool=pool.reshape(-1),
        compared=pool if yearly else cells,
        starts_pool=starts_pool,
        is_scored=is_scored,
        errors=errors,
        flat_errors=errors.reshape(-1),
        seen=list(_seen(own, observed, multinomial, residual_counts)),
        shared_residuals=shared,
        history=zeros(samples, cells.size),
        area_scores=np.zeros((samples, areas)),
    )


def _cells_with_own_residual(
    measure: Measure, observed: Floats4, columns: int, precision: Floats4 | None
) -> NDArray[np.bool_]:
    if precision is not None:
        return padded(precision) != 0
    own = np.zeros(observed.shape, dtype=bool)
    if measure in _ONE_RESIDUAL:
        own[:, :, 0, 0] = True
    elif measure in _CORRELATED:
        own[..., :columns] = True
    else:
        own = observed != 0
    return own


def shares(table: NDArray[np.float64], axis: int | tuple[int, ...]) -> NDArray[np.float64]:
    whole = table.sum(axis=axis, keepdims=True)
    return table / np.where(abs(whole) < TINY, np.inf, whole)


def _as_compared(measure: Measure, observed: Floats4) -> Floats4:
    axis = {Measure.SHARES: (2, 3), Measure.SHARES_BY_COLUMN: (2,)}.get(measure)
    return shares(observed, axis) if axis else observed


def _log_factorial(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    def one(count: float) -> float:
        try:
            return math.lgamma(count + 1)
        except (ValueError, OverflowError):
            return math.inf

    result = np.zeros(counts.shape)
    result[counts != 0] = [one(count) for count in counts[counts != 0].tolist()]
    return result


def _log_factorials(observed: Floats4) -> Floats3:
    """Summed down each column."""
    return padded(_log_factorial(observed).sum(axis=2))


def _multinomial(
    measure: Measure, observed: Floats4, shape: tuple[int, int], epsilon: float
) -> Multinomial | None:
    """`shape` is the rows that are scored, and the columns."""
    by_column = measure == Measure.MULTINOMIAL_BY_COLUMN
    if not by_column and measure != Measure.MULTINOMIAL:
        return None
    constants, sizes, table = _log_factorials(observed), padded(observed.sum(axis=2)), zeros(*shape)
    with np.errstate(invalid="ignore", divide="ignore"):
        floor = 1 / np.float64(shape[0 if by_column else 1] * epsilon)
        if by_column:
            constants -= _log_factorial(sizes)
        else:
            sizes[:] = observed.sum(axis=(2, 3))[..., None]
            constants[..., 0] -= _log_factorial(sizes[..., 0])
    return Multinomial(
        by_column=by_column,
        floor=float(floor),
        constants=constants,
        sizes=sizes,
        shares=table,
        flat_shares=table.reshape(-1),
    )


def _seen(
    own: NDArray[np.bool_], observed: Floats4, multinomial: Multinomial | None, counts: Ints2
) -> Iterator[Seen]:
    """Their rows are slices of a few long ones, which the processor can fetch ahead."""
    places = [np.flatnonzero(own[table]) for table in np.ndindex(counts.shape)]
    ends = np.cumsum([0, *(padded_length(len(x)) for x in places)])
    cells, rows = np.zeros(ends[-1], dtype=np.int64), zeros(3, ends[-1] if multinomial else 0)
    first_residual = 0
    for table, found, (start, end) in zip(
        np.ndindex(counts.shape), places, pairwise(ends), strict=True
    ):
        cells[start : start + len(found)] = found
        if multinomial:
            sizes = multinomial.sizes[table][found % own.shape[3]]
            with np.errstate(all="ignore"):
                values = observed[table].flat[found]
                rows[:, start : start + len(found)] = values, sizes, np.log(sizes / values)
        yield Seen(
            count=len(found),
            cells=cells[start:end],
            first_residual=first_residual,
            observed=rows[0, start:end],
            sizes=rows[1, start:end],
            log_rarities=rows[2, start:end],
        )
        first_residual += int(counts[table])


def modelled_cells(table: Comparison) -> Floats3:
    """What the family fills, as [area group, row, column]."""
    return table.cells.reshape(table.compared.shape)


def precision_of(
    sizes: NDArray[np.float64], deviations: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Sample size over variance. A cell without a variance is skipped."""
    with np.errstate(over="ignore"):
        return sizes / np.where(deviations**2 < TINY, np.inf, deviations**2)
