"""Refuses a model whose tables would not fit in memory, before any of them is made.

Each estimate is in numbers of 8 bytes, and errs on the large side. Two things with bounds of their
own are left out: the saved steps, and the matrix between two length grids, which is soon dropped.
"""

from collections.abc import Iterable, Iterator, Sized
from typing import Any

import numpy as np

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.spec.stocks import tagged_stocks
from paramin_core.native.rows import padded_length
from paramin_core.processes.landing import table_rows
from paramin_core.text.words import quoted

_TABLE = 400  # what Python needs for one table and the headers of its arrays
_PER_GROUP = 40  # of a map between length grids
_DATA_COPIES = 12  # of each observed cell: as read, as compared, its history, its residual...

Need = tuple[Where, str, int]


def check_size(spec: gadget.ModelSpec) -> None:
    found = list(needs(spec))
    total = 8 * sum(size for _, _, size in found)
    if total > limits.TABLE_BYTES:
        where, what, size = max(found, key=lambda need: need[2])
        raise ModelError.at(
            where,
            f"the model would need about {total / 1e9:,.1f} GB of memory, past the limit of "
            f"{limits.TABLE_BYTES / 1e9:g} GB; the most, {8 * size / 1e9:,.3f} GB, is for {what}",
        )


def needs(spec: gadget.ModelSpec) -> Iterator[Need]:
    steps = spec.time.step_count
    yield spec.time.where, "the steps on every area", steps * (len(spec.areas.numbers) + 1) * 200
    for stock in spec.stocks:
        yield from _stock(spec, stock)
    for food in spec.other_food:
        size = len(food.areas) * (steps + 4 * _TABLE + _varying(spec, [food.prey.energy]))
        yield food.where, f"the other food {quoted(food.name)}", size
    for fleet in spec.fleets:
        size = len(fleet.areas) * (steps + 2 * _TABLE) + _diet(spec, fleet, fleet.suitabilities, 1)
        yield fleet.where, f"the fleet {quoted(fleet.name)}", size
    for experiment in spec.tags:
        yield experiment.where, f"the tags {quoted(experiment.name)}", _tags(spec, experiment)
    for component in spec.components:
        yield component.where, f"the component {quoted(component.name)}", _scoring(spec, component)


def _width(grid: Sized) -> int:
    return padded_length(len(grid))


def _widest(stock: gadget.Stock) -> int:
    return max(map(_width, (stock.grid, stock.growth_grid, stock.prey.grid if stock.prey else ())))


def _varying(spec: gadget.ModelSpec, variables: Iterable[object]) -> int:
    """One time variable gives all of a function's parameters a column over the steps."""
    kinds = [isinstance(x, gadget.TimeVariable) for x in variables]
    return any(kinds) * (len(kinds) + 1) * 3 * spec.time.step_count


def _targets(stock: gadget.Stock) -> list[gadget.Target]:
    processes = (stock.maturity, stock.transition, stock.straying, stock.spawning)
    return [target for process in processes if process for target in process.targets]


def _stock(spec: gadget.ModelSpec, stock: gadget.Stock) -> Iterator[Need]:
    name, steps = quoted(stock.name), spec.time.step_count
    areas, ages, lengths = len(stock.areas), len(stock.ages), _widest(stock)
    rates = stock.natural_mortality
    deaths = _varying(spec, rates.parameters if isinstance(rates, gadget.Function) else rates)
    in_area = 13 * ages * lengths + 40 * lengths + 12 * steps + deaths + 20 * _TABLE
    yield stock.where, f"the stock {name}", areas * in_area + 4 * _PER_GROUP * lengths
    for target in _targets(stock):
        other = spec.stocks[target.stock]
        span = max(lengths, _widest(other))
        size = areas * (2 * len(other.ages) * span + 2 * _TABLE) + _PER_GROUP * span
        yield target.where, f"the fish that leave {name}", size
    if growth := stock.growth:
        jumps = table_rows(growth.max_jump)
        rows = jumps * (1 + ages * bool(stock.maturity)) + 3 * ages
        listed = 3 * areas * steps * len(stock.growth_grid) * bool(growth.weight_table)
        size = rows * (lengths + jumps) + listed + 60 * steps
        yield growth.where, f"the growth and maturity of {name}", size
    if predator := stock.predator:
        size = _diet(spec, stock, predator.suitabilities, len(stock.growth_grid))
        yield predator.where, f"the predation by {name}", size
    if isinstance(stock.migration, gadget.MatrixMigration):
        size = 4 * len(stock.migration.matrices) * areas * areas
        yield stock.migration.where, f"the migration of {name}", size
    for block in filter(None, (stock.initial, stock.renewal)):
        profiles = len({(x.mean_length, x.stddev, x.weight) for x in block.normal})
        profiles += len({(x.step, x.area, x.age) for x in block.counted})
        size = profiles * (9 * max(lengths, _width(block.grid)) + 2 * _TABLE)
        yield block.where, f"the cohorts of {name}", size + len(block.normal) * _TABLE // 4


def _diet(
    spec: gadget.ModelSpec,
    eater: gadget.Stock | gadget.Fleet,
    diet: Iterable[gadget.Suitability],
    lengths: int,
) -> int:
    size = 0
    for entry in diet:
        table = (lengths + 3) * _width(spec.prey(entry.prey).grid) + _TABLE
        size += (len(eater.areas) + 2) * (table + spec.time.step_count // 8)
        size += _varying(spec, entry.function.parameters)
    return size


def _tags(spec: gadget.ModelSpec, experiment: gadget.Tagging) -> int:
    releases = len(np.unique(experiment.release_step))
    size = releases * (_width(spec.stocks[experiment.stock].grid) + _TABLE)
    for stock in (spec.stocks[index] for index in tagged_stocks(spec.stocks, experiment)):
        schedules = (2 + len(_targets(stock))) * (spec.time.step_count // 8 + _TABLE)
        size += len(stock.areas) * (8 * len(stock.ages) * _widest(stock) + schedules)
        size += _PER_GROUP * _widest(stock)
    return size


def _scoring(spec: gadget.ModelSpec, x: gadget.Component) -> int:
    steps, areas = spec.time.step_count, len(spec.areas.numbers)
    match x:
        case gadget.CatchDistribution():
            cells, factors = len(x.ages) * _width(x.lengths), len(x.lengths) ** 2 * bool(x.sigma)
            return _data_set(spec, x, cells, len(x.fleets), x.stocks, x.ages) + factors
        case gadget.StockDistribution():
            cells = len(x.stocks) * len(x.ages) * _width(x.lengths)
            return _data_set(spec, x, cells, len(x.fleets), x.stocks, x.ages)
        case gadget.SurveyDistribution():
            return _data_set(spec, x, len(x.ages) * _width(x.lengths), 1, x.stocks, x.ages)
        case gadget.CatchStatistics():
            cells = 2 * _width(x.grid if x.length_labels else x.ages)
            sampled = 2 * len(x.areas) * len(x.ages) * _width(x.grid)
            return _data_set(spec, x, cells, 2 * len(x.fleets), x.stocks, x.ages) + sampled
        case gadget.SurveyIndices():
            return _data_set(spec, x, _width(x.labels), len(x.fleets) or 1, x.stocks, x.ages)
        case gadget.CatchInKilos():
            return _data_set(spec, x, 8, len(x.fleets), x.stocks, samples=steps)
        case gadget.MigrationProportion():
            return _data_set(spec, x, 1, 1, x.stocks)
        case gadget.Recaptures() | gadget.RecaptureStatistics():
            return sum(_recaptures(spec, x, spec.tags[index]) for index in x.tags)
        case gadget.StomachContent():
            preys = [spec.prey(prey).grid for group in x.prey_groups for prey in group.preys]
            eaters = [len(spec.stocks[index].growth_grid) for index in x.predators]
            meals = len(eaters) * sum(map(_width, preys)) + len(preys) * sum(eaters)
            meals = _places(x.areas) * (2 * meals + len(eaters) * len(preys) * _TABLE)
            return _data_set(spec, x, len(x.predator_groups) * _width(x.prey_groups), 0, ()) + meals
        case gadget.Understocking():
            return 3 * steps * areas + areas * (len(spec.preys) + len(x.predators) + _TABLE)
        case gadget.HarvestRule():
            assessed = sum(_width(spec.stocks[index].grid) + _TABLE for index in x.stocks)
            return (8 + 2 * len(x.fleets)) * steps + areas * assessed
    return steps + 5 * len(spec.switches)


def _places(areas: gadget.Groups) -> int:
    return sum(map(len, areas.members))


def _recaptures(
    spec: gadget.ModelSpec,
    x: gadget.Recaptures | gadget.RecaptureStatistics,
    experiment: gadget.Tagging,
) -> int:
    stocks = tagged_stocks(spec.stocks, experiment)
    years = experiment.end_year - spec.time.date(int(experiment.release_step.min()))[0] + 1
    samples = min(spec.time.step_count, years * spec.time.steps_per_year)
    cells = _width(x.lengths) if isinstance(x, gadget.Recaptures) else 16
    return _data_set(spec, x, cells, 2 * len(x.fleets), stocks, samples=samples)


def _data_set(
    spec: gadget.ModelSpec,
    x: Any,
    cells: int,
    fleets: int,
    stocks: Iterable[int],
    ages: gadget.Groups | None = None,
    samples: int | None = None,
) -> int:
    """A table of so many cells for each sample and area group, and the sources that fill it."""
    samples = len(x.data.sampled_steps) if samples is None else samples
    sources = 0
    for stock in (spec.stocks[index] for index in stocks):
        rows, members = (len(ages), _places(ages)) if ages else (1, len(stock.ages))
        sources += (rows + 8) * _widest(stock) + 3 * members + 2 * _TABLE
    observed = (samples + 1) * len(x.areas) * (_DATA_COPIES * cells + _TABLE // 4)
    fixed = 2 * spec.time.step_count + 5 * _TABLE
    return observed + fleets * _places(x.areas) * sources + fixed
