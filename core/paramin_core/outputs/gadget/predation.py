"""The printers of predators and fleets, and of over-consumption."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.likelihoods.counts import VERY_BIG
from paramin_core.model import Model
from paramin_core.outputs import state
from paramin_core.outputs.cubes import Array, Values, per
from paramin_core.outputs.gadget.sorting import Sorter, places
from paramin_core.outputs.gadget.stocks import Reader, consumed_columns, sorted_preys
from paramin_core.outputs.gadget.text import without_dust
from paramin_core.processes.feeding import Feeding
from paramin_core.processes.prey import Shortfall
from paramin_core.tables.grids import group_of_each, is_finer


def predator(model: Model, printer: gadget.Printer) -> Reader:
    areas, rows, columns = printer.areas, printer.predator_lengths, printer.lengths
    assert areas and rows and columns
    spec = model.spec
    by_row = {i: _grouping(state.predator_grid(spec, i), rows).T for i in printer.predators}
    by_column = {i: _grouping(spec.prey(i).grid, columns) for i in printer.preys}

    def read(_step: int) -> Values:
        cells = np.zeros((len(areas), len(rows), len(columns)))
        for feeding, eater, prey, group, area in _meetings(model, printer):
            eaten = state.eaten(model, eater, prey, area)
            if not printer.biomass:
                weights = per(feeding.prey.biomass, feeding.prey.numbers)
                eaten = per(eaten, weights[: eaten.shape[1]])
            cells[group] += by_row[eater] @ eaten @ by_column[prey]
        return {"consumed": without_dust(cells)}

    return {"area": areas.labels, "predator": rows.labels, "prey": columns.labels}, read


def predator_prey(model: Model, printer: gadget.Printer) -> Reader:
    """Like a likelihood, it works the catch out from the fish of the last substep."""
    sorter, time = Sorter.of(printer), model.spec.time

    def read(step: int) -> Values:
        cells = sorter.empty()
        for feeding, _, prey, group, area in _meetings(model, printer):
            fish, grid = state.exposed(model, prey, area), model.spec.prey(prey).grid
            suitable = feeding.suitability.values * feeding.met
            ratios = feeding.ratios[: len(suitable)]
            shares = (ratios[:, None] * suitable)[ratios != 0, : len(grid)]
            # Each addition to finer groups divides them, so there the additions stay apart.
            for share in shares if is_finer(sorter.lengths, grid) else [shares.sum(axis=0)]:
                sorter.add(cells[:, group], fish * share, model.spec.stocks[prey], grid)
        columns = consumed_columns(cells, printer)
        taken = columns["number_consumed"]
        before = sorted_preys(model, printer, sorter, state.exposed)[0]
        years = time.step_lengths[time.date(step)[1] - 1] / sum(time.step_lengths)
        mortality = np.where(taken > before, VERY_BIG, -np.log(1 - taken / before) / years)
        return columns | {"mortality": np.where(taken == 0, 0.0, mortality) + 0.0}

    return sorter.axes, read


def predator_over(model: Model, printer: gadget.Printer) -> Reader:
    def shortfall(index: int, area: int) -> Shortfall | None:
        named = model.tables.named
        eater = named.predators.get((index, area)) or named.fleets.get((index, area))
        return eater.shortfall if eater else None

    grids = [state.predator_grid(model.spec, index) for index in printer.predators]
    return _over_consumption(printer, printer.predators, grids, shortfall)


def prey_over(model: Model, printer: gadget.Printer) -> Reader:
    def shortfall(index: int, area: int) -> Shortfall | None:
        prey = model.tables.named.preys.get((index, area))
        return prey.shortfall if prey else None

    grids = [model.spec.prey(index).grid for index in printer.preys]
    return _over_consumption(printer, printer.preys, grids, shortfall)


def _over_consumption(
    printer: gadget.Printer,
    indices: Sequence[int],
    grids: Sequence[gadget.LengthGrid],
    shortfall_of: Callable[[int, int], Shortfall | None],
) -> Reader:
    areas, lengths = printer.areas, printer.lengths
    assert areas and lengths
    sources = [
        (group, shortfall.amounts[: len(grid)], _grouping(grid, lengths))
        for index, grid in zip(indices, grids, strict=True)
        for group, area in places(areas)
        if (shortfall := shortfall_of(index, area)) and not printer.at_start
    ]

    def read(_step: int) -> Values:
        cells = np.zeros((len(areas), len(lengths)))
        for group, amounts, grouping in sources:
            cells[group] += amounts @ grouping
        return {"missing": without_dust(cells)}

    return {"area": areas.labels, "length": lengths.labels}, read


def _meetings(
    model: Model, printer: gadget.Printer
) -> Iterator[tuple[Feeding, int, int, int, int]]:
    """Each feeding of this step so far, with its predator, prey, area group and area."""
    assert printer.areas
    for eater in () if printer.at_start else printer.predators:
        for prey in printer.preys:
            for group, area in places(printer.areas):
                feeding = model.tables.named.feedings.get((eater, prey, area))
                if feeding and state.present_prey(model, prey, area):
                    yield feeding, eater, prey, group, area


def _grouping(source: gadget.LengthGrid, target: gadget.LengthGrid) -> Array:
    """[source, target] is 1 where the target group holds the source's midpoint."""
    return np.equal.outer(group_of_each(source, target), range(len(target))).astype(float)
