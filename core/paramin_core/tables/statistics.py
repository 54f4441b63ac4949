"""Tables for mean lengths and weights."""

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.gadget.grids import grid_from_edges
from paramin_core.likelihoods.comparison import Measure
from paramin_core.likelihoods.sampling import Sampler
from paramin_core.likelihoods.statistics import Statistic, Statistics
from paramin_core.native.rows import zeros
from paramin_core.native.table import Floats4
from paramin_core.tables.builder import Builder, mid_lengths
from paramin_core.tables.comparisons import Part, comparison, precision_of, tabulate
from paramin_core.tables.distributions import of_experiment
from paramin_core.tables.sampling import Sorting, catch_sampler, recapture_sources
from paramin_core.tables.tagging import recaptured_stocks


def _statistic(function: str) -> Statistic:
    if function.startswith("weight"):
        return Statistic.WEIGHT_AT_LENGTH if function.endswith("len") else Statistic.WEIGHT
    return Statistic.LENGTH_AND_VARIANCE if function == "lengthcalcstddev" else Statistic.LENGTH


def catch_statistics(builder: Builder, index: int, x: gadget.CatchStatistics) -> list[Part]:
    sampler, cells = catch_sampler(builder, x, x.grid, with_biomass=x.function.startswith("weight"))
    return [_part(builder, index, x.function, x.data, x.grid, cells, sampler)]


def recapture_statistics(builder: Builder, index: int, x: gadget.RecaptureStatistics) -> list[Part]:
    parts = []
    for position, experiment in enumerate(x.tags):
        stocks = recaptured_stocks(builder.spec, builder.spec.tags[experiment])
        preys = [prey for stock in stocks if (prey := builder.spec.stocks[stock].prey)]
        if preys:
            edges = np.unique(np.concatenate([prey.grid.edges for prey in preys]).round(9))
            grid = grid_from_edges(edges.tolist(), (), x.where)
        else:
            grid = builder.spec.stocks[stocks[0]].grid
        cells = zeros(1, len(x.areas), 1, len(grid))
        sorting = Sorting(x.areas, None, grid, cells[0])
        sources = recapture_sources(builder, x.fleets, experiment, sorting)
        sampler = Sampler(sources=list(sources), cells=cells.reshape(-1))
        rows = of_experiment(x.data, position)
        parts.append(_part(builder, index, x.function, rows, grid, cells, sampler))
    return parts


def _part(
    builder: Builder,
    index: int,
    function: str,
    rows: gadget.Rows,
    grid: gadget.LengthGrid,
    cells: Floats4,
    sampler: Sampler,
) -> Part:
    statistic, steps = _statistic(function), rows.sampled_steps
    at_length = statistic == Statistic.WEIGHT_AT_LENGTH
    shape = (cells.shape[1], len(grid) if at_length else cells.shape[2])
    sizes, means = tabulate(rows, steps, shape, 0), tabulate(rows, steps, shape, 1)
    precision = (
        precision_of(sizes, tabulate(rows, steps, shape, 2)) if "given" in function else sizes
    )
    table = Statistics(
        statistic=statistic,
        sampler=sampler,
        numbers=cells[0],
        biomass=cells[-1],
        lengths=mid_lengths(grid),
        sample_sizes=sizes,
        deviations=np.zeros(sizes.shape),
        comparison=comparison(
            builder,
            index,
            Measure.WEIGHTED_SQUARES,
            steps,
            means[:, :, None],
            precision=precision[:, :, None],
        ),
    )
    for step in steps:
        builder.observations(step).statistics.append(table)
    return Part(table, steps, means, int((precision > 0).sum()))
