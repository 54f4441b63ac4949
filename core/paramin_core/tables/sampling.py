"""Tables that sort fish, catches and tags into the groups of a data set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.sampling import AgeRun, Sampler, Source
from paramin_core.native.regrid import Pattern, Regrid, regrid_from
from paramin_core.native.rows import padded, zeros
from paramin_core.native.table import Floats2, Floats3, Floats4, Ints
from paramin_core.processes.feeding import Feeding
from paramin_core.tables.builder import Builder
from paramin_core.tables.grids import dividers, is_finer, membership
from paramin_core.tables.tagging import recaptured_stocks


@dataclass(frozen=True)
class Sorting:
    """Where sampled fish go."""

    areas: gadget.Groups
    ages: gadget.Groups | None  # None pools them
    lengths: gadget.LengthGrid | None  # None pools them into one column
    cells: Floats3  # [area group, age group, length group]
    column: int = 0

    def places(self) -> Iterator[tuple[int, int]]:
        return ((group, area) for group, areas in enumerate(self.areas.members) for area in areas)


def into_column(row_length: int, column: int) -> Regrid:
    matrix = np.zeros((row_length, column + 1))
    matrix[:, column] = 1.0
    return regrid_from(matrix)


def source(
    numbers: Floats2,
    amounts: Floats2,
    rows_by_group: Sequence[Sequence[int]],
    regrid: Regrid,
    cells: Floats2,
) -> Source:
    """Every fish counts, until the caller sets a suitability or a ratio."""
    width = numbers.shape[1]
    groups = [group for group, rows in enumerate(rows_by_group) if rows] or [0]
    runs = [
        AgeRun(
            numbers=numbers[rows],
            amounts=amounts[:0] if amounts is numbers else amounts[rows],
            group=group,
            is_pooled=is_pooled,
        )
        for rows, group, is_pooled in _runs(rows_by_group[groups[0] :])
    ]
    return Source(
        runs=runs,
        suitability=padded(np.ones(width)),
        met=padded(np.ones(width)),
        ratio=np.ones(1),
        regrid=regrid,
        is_one_to_one=all(piece.pattern == Pattern.ONE_EACH for piece in regrid.pieces),
        dividers=zeros(0),
        cells=cells[groups[0] :],
        summed=zeros(groups[-1] - groups[0] + 1, width),
    )


def _runs(rows_by_group: Sequence[Sequence[int]]) -> list[tuple[slice, int, bool]]:
    """The rows in their order: each run with its first group, and whether it fills only that."""
    runs: list[tuple[slice, int, bool]] = []
    for group, rows in enumerate(rows_by_group):
        is_pooled = len(rows) > 1
        for row in rows:
            if runs:
                last, first_group, was_pooled = runs[-1]
                next_group = first_group + (0 if was_pooled else row - last.start)
                if (row, group, is_pooled) == (last.stop, next_group, was_pooled):
                    runs[-1] = (slice(last.start, row + 1), first_group, is_pooled)
                    continue
            runs.append((slice(row, row + 1), group, is_pooled))
    return runs


def _sorted(
    builder: Builder,
    stock: gadget.Stock,
    grid: gadget.LengthGrid,
    fish: tuple[Floats2, Floats2],
    sorting: Sorting,
    area_group: int,
) -> Source:
    age_groups = sorting.ages.members if sorting.ages else [stock.ages]
    rows = [[age - stock.min_age for age in ages if age in stock.ages] for ages in age_groups]
    if sorting.lengths is None:
        regrid = into_column(len(grid), sorting.column)
    else:
        regrid = builder.regrid(membership, grid, sorting.lengths)
    table = source(*fish, rows, regrid, sorting.cells[area_group])
    if sorting.lengths is not None and is_finer(sorting.lengths, grid):
        table.dividers = padded(dividers(grid, sorting.lengths))
    return table


def stock_sources(
    builder: Builder, stocks: Sequence[int], sorting: Sorting, by_weight: bool = False
) -> Iterator[Source]:
    for index in stocks:
        stock = builder.spec.stocks[index]
        for group, area in sorting.places():
            if shoal := builder.shoals.get((index, area)):
                fish = (shoal.numbers, shoal.biomass if by_weight else shoal.numbers)
                yield _sorted(builder, stock, stock.grid, fish, sorting, group)


def fleet_feedings(
    builder: Builder, fleets: Sequence[int], stocks: Sequence[int], sorting: Sorting
) -> Iterator[tuple[Feeding, int, int, int]]:
    """With its stock, area group and area, in the order that Gadget adds them."""
    for fleet in fleets:
        for stock in stocks:
            for group, area in sorting.places():
                if feeding := builder.feedings.get((len(builder.spec.stocks) + fleet, stock, area)):
                    yield feeding, stock, group, area


def _caught(
    builder: Builder,
    feeding: Feeding,
    stock: int,
    fish: tuple[Floats2, Floats2],
    sorting: Sorting,
    group: int,
) -> Source:
    spec = builder.spec
    table = _sorted(builder, spec.stocks[stock], spec.prey(stock).grid, fish, sorting, group)
    table.suitability, table.ratio = feeding.suitability.values[0], feeding.ratios
    return table


def catch_sources(
    builder: Builder,
    fleets: Sequence[int],
    stocks: Sequence[int],
    sorting: Sorting,
    steps: Ints,
    *,
    is_capped: bool = False,
    by_weight: bool = False,
) -> Iterator[Source]:
    for feeding, stock, group, area in fleet_feedings(builder, fleets, stocks, sorting):
        prey = builder.stock_preys[stock, area]
        prey.numbers_wanted_at[steps] = True
        prey.biomass_wanted_at[steps] |= by_weight
        fish = (prey.exposed_numbers, prey.exposed_biomass if by_weight else prey.exposed_numbers)
        table = _caught(builder, feeding, stock, fish, sorting, group)
        if is_capped:
            table.met = feeding.met
        yield table


def catch_sampler(
    builder: Builder,
    x: gadget.CatchDistribution | gadget.CatchStatistics,
    lengths: gadget.LengthGrid,
    with_biomass: bool = False,
) -> tuple[Sampler, Floats4]:
    """With its cells: [numbers and perhaps biomass, area group, age group, length group]."""
    cells = zeros(1 + with_biomass, len(x.areas), len(x.ages), len(lengths))
    sources = list[Source]()
    for kind, table in enumerate(cells):
        sources += catch_sources(
            builder,
            x.fleets,
            x.stocks,
            Sorting(x.areas, x.ages, lengths, table),
            x.data.sampled_steps,
            is_capped=x.overconsumption,
            by_weight=kind > 0,
        )
    groups = (x.areas.members, x.ages.members, lengths.edges.tobytes(), lengths.dl)
    key = (x.fleets, x.stocks, x.overconsumption, with_biomass, *groups)
    sampler = builder.catch_samplers.setdefault(
        key, Sampler(sources=sources, cells=cells.reshape(-1))
    )
    return sampler, sampler.cells.reshape(cells.shape)


def recapture_sources(
    builder: Builder, fleets: Sequence[int], experiment: int, sorting: Sorting
) -> Iterator[Source]:
    stocks = recaptured_stocks(builder.spec, builder.spec.tags[experiment])
    for feeding, stock, group, area in fleet_feedings(builder, fleets, stocks, sorting):
        exposed = builder.tags[experiment, stock, area].exposed
        yield _caught(builder, feeding, stock, (exposed, exposed), sorting, group)
