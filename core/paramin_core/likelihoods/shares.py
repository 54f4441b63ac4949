"""Measures of how a sample is shared among cells. x is modelled, n observed.

Each returns the score of one table, and writes residuals to `errors`: the differences for a sum
of squares, deviance residuals otherwise.
"""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, counting_from, fma, splat, total, where
from paramin_core.native.maths import TINY, are_zero, is_zero, log, signed_root
from paramin_core.native.rows import blocks, column_sums, grand_sum
from paramin_core.native.table import Floats2


@inline
def deviance(expected: Lanes, observed: Lanes, log_ratio: Lanes) -> Lanes:
    """The signed root of n ln(n / x) - n + x, given ln(x / n)."""
    square = expected - observed - where(observed > 0.0, observed * log_ratio, 0.0)
    return signed_root(square, expected - observed)


@kernel
def squares(modelled: Floats2, observed_shares: Floats2, errors: Floats2) -> float:
    whole = grand_sum(modelled)
    per_fish = whole if is_zero(whole) else 1 / whole
    score = splat(0.0)
    for row in range(len(modelled)):
        row_score = splat(0.0)
        for j in blocks(modelled[row]):
            error = fma(load(modelled[row], j), per_fish, -load(observed_shares[row], j))
            store(errors[row], j, error)
            row_score = fma(error, error, row_score)
        score += row_score
    return total(score)


@kernel
def squares_by_column(modelled: Floats2, observed_shares: Floats2, errors: Floats2) -> float:
    score = splat(0.0)
    for j in blocks(modelled[0]):
        whole = column_sums(modelled, j)
        per_fish = where(are_zero(whole), whole, 1.0 / whole)
        for row in range(len(modelled)):
            error = fma(load(modelled[row], j), per_fish, -load(observed_shares[row], j))
            store(errors[row], j, error)
            score = fma(error, error, score)
    return total(score)


@kernel
def survey_multinomial(
    modelled: Floats2, observed: Floats2, columns: int, epsilon: float, errors: Floats2
) -> float:
    """ln (sum of x + epsilon) - sum of n ln(x + epsilon) / sum of n."""
    whole, size = grand_sum(modelled) + epsilon * len(modelled) * columns, grand_sum(observed)
    fit = splat(0.0)
    for row in range(len(modelled)):
        for j in blocks(modelled[row]):
            is_cell = counting_from(j) < columns
            share, seen = (load(modelled[row], j) + epsilon) / whole, load(observed[row], j) / size
            fit -= where(is_cell, seen * log(share), 0.0)
            error = deviance(share, seen, log(share / seen))
            store(errors[row], j, where(is_cell, error if whole >= TINY else splat(0.0), 0.0))
    return 0.0 if whole < TINY and not is_zero(size) else total(fit)
