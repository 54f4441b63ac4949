"""The parameters of a function, which may follow switches, time or the size of stocks.

A process rebuilds its tables only when `refresh` says that these changed. Tables depend on nothing
else, so keeping them from one evaluation to the next changes no digit.
"""

from paramin_core.native import inline, kernel
from paramin_core.native.rows import grand_sum
from paramin_core.native.table import Floats, Floats2, Ints, Ints2, Table
from paramin_core.processes.clock import Clock


class Counted(Table):
    cells: Floats2


class StockCount(Table):
    """A stock variable: it multiplies one coefficient."""

    position: int
    counted: list[Counted]
    is_counted_on_use: bool  # else at the start of the step
    total: float = 0.0


class Coefficients(Table):
    slots: Ints2  # [period, coefficient]; time variables are resolved into periods at load
    period_at: Ints
    counts: list[StockCount]
    values: Floats
    latest: Floats
    period: int = -1
    revision: int = -1


@kernel
def recount(count: StockCount) -> None:
    count.total = 0.0
    for counted in count.counted:
        count.total += grand_sum(counted.cells)


@inline
def refresh(coefficients: Coefficients, clock: Clock) -> bool:
    """Bring `values` up to date, and say whether any of them changed."""
    if (
        coefficients.revision == clock.revision
        and coefficients.period == coefficients.period_at[clock.step]
        and len(coefficients.counts) == 0
    ):
        return False
    return _reread(coefficients, clock)


@inline
def from_end(coefficients: Coefficients, place: int) -> float:
    """The last coefficient is at place 1."""
    return coefficients.values[len(coefficients.values) - place]


@kernel
def _reread(coefficients: Coefficients, clock: Clock) -> bool:
    values, latest = coefficients.values, coefficients.latest
    changed = coefficients.revision < 0
    coefficients.revision = clock.revision
    coefficients.period = coefficients.period_at[clock.step]
    for i in range(len(values)):
        latest[i] = clock.values[coefficients.slots[coefficients.period, i]]
    for count in coefficients.counts:
        if count.is_counted_on_use:
            recount(count)
        latest[count.position] *= count.total
    for i in range(len(values)):
        changed = changed or latest[i] != values[i]
        values[i] = latest[i]
    return changed
