"""Survey indices: the squares left by a line through index against model, perhaps in logs."""

import math

from paramin_core.likelihoods.ledger import Ledger
from paramin_core.likelihoods.sampling import Sampler, take_sample
from paramin_core.native import inline, kernel
from paramin_core.native.maths import TINY, is_zero
from paramin_core.native.table import Floats, Floats2, Ints, Table
from paramin_core.processes.clock import Clock

LOG_OF_ZERO = -20.0


class Indices(Table):
    ledger: Ledger  # its scores are by series: one for each area group and label
    sampler: Sampler
    cell_of: Ints  # by series
    modelled: Floats2  # [series, sample], with samples in the order of the data file
    observed: Floats2
    log_observed: Floats2
    weights: Floats2
    is_log: bool
    is_weighted: bool
    slope: float  # NaN when it is fitted
    intercept: float
    x: Floats
    y: Floats
    lines: Floats2  # [series] -> intercept and slope


@kernel
def note_indices(indices: Indices, sample: int, clock: Clock) -> None:
    take_sample(indices.sampler, clock)
    for series, cell in enumerate(indices.cell_of):
        indices.modelled[series, sample] = indices.sampler.cells[cell]


@kernel
def score_indices(indices: Indices) -> None:
    scores, samples = indices.ledger.scores, len(indices.x)
    for series in range(len(scores) if samples >= 2 else 0):
        count = _set_points(indices, series)
        intercept, slope = _fit_line(indices, count)
        indices.lines[series, 0], indices.lines[series, 1] = intercept, slope
        # A weighted fit that Gadget gives up on repeats the score of the series before it.
        is_free = math.isnan(indices.slope) and math.isnan(indices.intercept)
        is_refused = indices.is_weighted and (count < samples or (is_free and slope < 0))
        scores[series] = scores[series - 1] if is_refused and series > 0 else 0.0
        for i in range(samples):
            error, weight = 0.0, indices.weights[series, i]
            if i < count and not is_refused:
                error = intercept + slope * indices.x[i] - indices.y[i]
            scores[series] += weight * error * error
            indices.ledger.residuals[series * samples + i] = error * math.sqrt(max(weight, 0.0))


@inline
def _set_points(indices: Indices, series: int) -> int:
    """Fill x and y, and return how many points there are."""
    modelled, observed = indices.modelled[series], indices.observed[series]
    count, kept, i = len(modelled), 0, 0
    while i < count:
        if not indices.is_log:
            indices.x[kept], indices.y[kept] = modelled[i], observed[i]
            kept += 1
        elif is_zero(modelled[i]) and is_zero(observed[i]):
            count -= 1  # Gadget drops the point, and also stops reading one point early,
        else:
            indices.x[kept] = LOG_OF_ZERO if modelled[i] < TINY else math.log(modelled[i])
            indices.y[kept] = indices.log_observed[series, i]
            kept += 1
        i += 1
    for unread in range(kept, count):  # which leaves points at the origin
        indices.x[unread] = indices.y[unread] = 0.0
    return count


@inline
def _fit_line(indices: Indices, count: int) -> tuple[float, float]:
    x, y, intercept, slope = indices.x, indices.y, indices.intercept, indices.slope
    sum_x, sum_y = 0.0, 0.0
    for i in range(count):
        sum_x += x[i]
        sum_y += y[i]
    if math.isnan(slope) and math.isnan(intercept):
        products, squares = 0.0, 0.0
        for i in range(count):
            products += (x[i] - sum_x / count) * (y[i] - sum_y / count)
            squares += (x[i] - sum_x / count) * (x[i] - sum_x / count)
        slope = 0.0 if is_zero(squares) else products / squares
    elif math.isnan(slope):  # through the means, which is not the least-squares slope
        slope = 0.0 if is_zero(sum_x) else (sum_y - intercept * count) / sum_x
    if math.isnan(intercept):
        intercept = (sum_y - slope * sum_x) / count
    return intercept, slope
