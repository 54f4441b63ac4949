"""Mean lengths and weights of catches or recaptures: sample size * (x - n)^2 / variance."""

import math
from enum import IntEnum

from paramin_core.likelihoods.comparison import Comparison, compare
from paramin_core.likelihoods.sampling import Sampler, take_sample
from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import fma, splat, total, where
from paramin_core.native.maths import TINY, is_zero, quotient
from paramin_core.native.rows import blocks, column_sums, dot, row_sum
from paramin_core.native.table import Floats, Floats2, Floats3, Table
from paramin_core.processes.clock import Clock


class Statistic(IntEnum):
    LENGTH = 0
    LENGTH_AND_VARIANCE = 1
    WEIGHT = 2
    WEIGHT_AT_LENGTH = 3


class Statistics(Table):
    statistic: Statistic
    sampler: Sampler
    numbers: Floats3  # [area group, age group, length] of the sampler's cells
    biomass: Floats3
    lengths: Floats
    sample_sizes: Floats3  # [sample, area group, age group]
    deviations: Floats3  # as modelled
    comparison: Comparison


@kernel
def score_statistics(statistics: Statistics, sample: int, clock: Clock) -> None:
    take_sample(statistics.sampler, clock)
    comparison, statistic = statistics.comparison, statistics.statistic
    for area in range(len(statistics.numbers)):
        numbers, means = statistics.numbers[area], comparison.compared[area, 0]
        if statistic == Statistic.WEIGHT_AT_LENGTH:
            _weight_at_length(numbers, statistics.biomass[area], means)
            continue
        for age in range(len(numbers)):
            count = row_sum(numbers[age])
            if statistic == Statistic.WEIGHT:
                summed = row_sum(statistics.biomass[area, age])
            else:
                summed = dot(numbers[age], statistics.lengths)
            means[age] = summed / count if count > TINY else 0.0
            if statistic == Statistic.LENGTH_AND_VARIANCE:
                squares = _squares_about(means[age], numbers[age], statistics.lengths)
                variance = squares / count if count > TINY else 0.0
                statistics.deviations[sample, area, age] = math.sqrt(variance)
                size = statistics.sample_sizes[sample, area, age]
                precision = 0.0 if is_zero(variance) else size / variance
                comparison.precision[sample, area, 0, age] = precision
    compare(comparison, sample, clock)


@inline
def _squares_about(mean: float, numbers: Floats, lengths: Floats) -> float:
    squares = splat(0.0)
    for j in blocks(lengths):
        distance = load(lengths, j) - mean
        squares = fma(load(numbers, j), distance * distance, squares)
    return total(squares)


@inline
def _weight_at_length(numbers: Floats2, biomass: Floats2, means: Floats) -> None:
    """Gadget divides the sum of the ages' mean weights by the number caught."""
    for j in blocks(means):
        weights, count = splat(0.0), column_sums(numbers, j)
        for age in range(len(numbers)):
            weights += quotient(load(biomass[age], j), load(numbers[age], j))
        store(means, j, where(count > TINY, weights / count, 0.0))
