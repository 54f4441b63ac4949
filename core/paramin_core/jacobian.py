"""A model's residuals, reduced for a Gauss-Newton step by compiled code."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
from numba import types

from paramin_core.native.cache import compiled
from paramin_core.native.products import SPARE_ROWS, STRETCH, add_products
from paramin_core.native.rows import zeros
from paramin_core.native.table import Floats, Floats2, Ints


@cache
def load_products() -> Callable[..., None]:
    whole, table = types.int64, types.Array(types.float64, 2, "C")
    rows = types.Array(whole, 2, "C")
    signature = (table, whole, whole, types.float64, rows, table, table)
    return compiled(add_products, signature, how_long=None)


def difference_sums(
    residuals: Floats2, spans: Iterable[tuple[int, int, float]], ahead: Ints, behind: Ints
) -> tuple[Floats2, Floats, Floats]:
    """The sums of d d', d r and d (behind - r) over each span of columns, times its weight.

    r is the first row, and each d is a row `ahead` less a row `behind`.
    """
    count, rows = len(ahead), np.array([ahead, behind, ahead], dtype=np.int64)
    residuals = np.require(residuals, np.float64, ["C", "W"])
    sums, room = np.zeros((count + 2, count)), zeros(count + SPARE_ROWS, STRETCH)
    for first, end, weight in spans:
        load_products()(residuals, first, end, weight, rows, sums, room)
    lower = sums[:count]
    return lower + np.tril(lower, -1).T, sums[count], sums[count + 1]
