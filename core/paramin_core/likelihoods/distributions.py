"""Components that compare sampled fish as they are: catch, stock and survey distributions,
landings, recaptures, and the shares of a stock in each area.
"""

from paramin_core.likelihoods.comparison import Comparison, compare
from paramin_core.likelihoods.correlated import refresh_correlation
from paramin_core.likelihoods.sampling import Sampler, take_sample
from paramin_core.native import kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import counting_from, where
from paramin_core.native.maths import log, raised
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh
from paramin_core.processes.suitability import Suitability, refresh_suitability


class Catchability(Table):
    """A survey sees q * suitability * (N + b), or q * suitability * N^b."""

    coefficients: Coefficients
    is_power: bool
    suitability: Suitability | None
    selected: Floats  # the suitability's values, or those that the file lists
    length_count: int
    cells: Floats2


class Distribution(Table):
    sampler: Sampler
    catchability: Catchability | None
    comparison: Comparison


@kernel
def score_distribution(distribution: Distribution, sample: int, clock: Clock) -> None:
    take_sample(distribution.sampler, clock)
    if distribution.catchability is not None:
        _survey(distribution.catchability, clock)
    if distribution.comparison.correlation is not None:
        refresh_correlation(distribution.comparison.correlation, clock)
    compare(distribution.comparison, sample, clock)


@kernel
def _survey(catchability: Catchability, clock: Clock) -> None:
    refresh(catchability.coefficients, clock)
    if catchability.suitability is not None:
        refresh_suitability(catchability.suitability, clock)
    q, b = catchability.coefficients.values[0], catchability.coefficients.values[1]
    for row in range(len(catchability.cells)):
        for j in blocks(catchability.selected):
            numbers = load(catchability.cells[row], j)
            seen = raised(log(numbers), b) if catchability.is_power else numbers + b
            seen *= q * load(catchability.selected, j)
            is_group = counting_from(j) < catchability.length_count
            store(catchability.cells[row], j, where(is_group, seen, 0.0))
