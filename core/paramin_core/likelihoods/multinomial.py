"""The multinomial: 2 (sum of ln n! - ln (sum of n)! - sum of n ln max(share of x, floor)).

x is modelled and n observed. A sample is the whole table, or each of its columns, and scores 0
where the model has no fish. Logarithms are costly, so they are taken of the observed cells alone.
"""

import math

from paramin_core.likelihoods.seen import Seen, keep_own, keep_shared
from paramin_core.likelihoods.shares import deviance
from paramin_core.native import inline, kernel
from paramin_core.native.access import gathered, load, store
from paramin_core.native.lanes import fma, splat, total, where
from paramin_core.native.maths import are_zero, log
from paramin_core.native.rows import blocks, column_sums, grand_sum
from paramin_core.native.table import Floats, Floats2, Floats3, Table

_NO_FISH = math.inf


class Multinomial(Table):
    by_column: bool
    floor: float
    constants: Floats3  # [sample, area group, column]: log factorials of the data
    sizes: Floats3  # of the sample that the column is part of
    shares: Floats2  # [row, column], of the rows that are scored
    flat_shares: Floats


@kernel
def multinomial(
    table: Multinomial, modelled: Floats2, constants: Floats, seen: Seen, residuals: Floats
) -> float:
    """It writes the observed cells' deviance residuals, unless it is given no room for them."""
    score = splat(0.0)
    whole = splat(0.0 if table.by_column else grand_sum(modelled))
    for j in blocks(constants):
        if table.by_column:
            whole = column_sums(modelled[: len(table.shares)], j)
        per_fish, is_empty = 1.0 / whole, are_zero(whole)
        score += where(is_empty, 0.0, load(constants, j))
        for row in range(len(table.shares)):
            store(
                table.shares[row], j, where(is_empty, _NO_FISH, load(modelled[row], j) * per_fish)
            )
    for i in blocks(seen.observed):
        count, share = load(seen.observed, i), gathered(table.flat_shares, seen.cells, i)
        is_skipped = (share == _NO_FISH) | are_zero(count)
        share = where(share >= table.floor, share, table.floor)
        log_share = log(share)
        score -= where(is_skipped, 0.0, count * log_share)
        if len(residuals) > 0:
            expected, log_ratio = (
                load(seen.sizes, i) * share,
                log_share + load(seen.log_rarities, i),
            )
            error = math.sqrt(2) * deviance(expected, count, log_ratio)
            keep_own(seen, i, where(is_skipped, 0.0, error), residuals)
    return 2 * total(score)


@inline
def keep_unseen(table: Multinomial, sizes: Floats, seen: Seen, residuals: Floats) -> None:
    """The deviance of a cell with no observation is twice what was expected in it."""
    for i in range(seen.count):
        table.flat_shares[seen.cells[i]] = 0.0
    for row in range(len(table.shares)):
        expected = splat(0.0)
        for j in blocks(sizes):
            share = load(table.shares[row], j)
            expected = fma(where(share == _NO_FISH, 0.0, abs(share)), load(sizes, j), expected)
        keep_shared(seen, row, 2 * expected, residuals)
