"""The cells of a table in which something was observed.

Most cells have no observation. In each row these share one residual, which keeps the score and
its gradient, and makes a Jacobian several times smaller.
"""

from paramin_core.native import inline
from paramin_core.native.access import gathered, load, store_before
from paramin_core.native.lanes import LANES, Lanes, fma, root, splat, total, where
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Floats2, Ints, Table


class Seen(Table):
    """For one sample and area group. Its rows are padded, and run over the observed cells."""

    count: int
    cells: Ints  # their places in the flattened table
    first_residual: int
    # Only for the multinomial: n, the size of the sample that it is part of, and ln(size / n).
    observed: Floats
    sizes: Floats
    log_rarities: Floats


@inline
def keep_own(seen: Seen, start: int, errors: Lanes, residuals: Floats) -> None:
    first = seen.first_residual
    store_before(residuals, first + start, first + seen.count, errors)


@inline
def keep_all_own(seen: Seen, errors: Floats, factor: float, residuals: Floats) -> None:
    for i in range(0, seen.count, LANES):
        keep_own(seen, i, gathered(errors, seen.cells, i) * factor, residuals)


@inline
def keep_shared(seen: Seen, row: int, squares: Lanes, residuals: Floats) -> None:
    residuals[seen.first_residual + seen.count + row] = root(total(squares))


@inline
def keep_all_shared(
    seen: Seen, errors: Floats2, observed: Floats2, rows: int, residuals: Floats
) -> None:
    for row in range(rows):
        squares = splat(0.0)
        for j in blocks(errors[row]):
            error = where(load(observed[row], j) == 0.0, load(errors[row], j), 0.0)
            squares = fma(error, error, squares)
        keep_shared(seen, row, squares, residuals)
