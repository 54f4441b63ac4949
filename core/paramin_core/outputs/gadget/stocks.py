"""The printers of stocks, and of what is eaten of them."""

from collections.abc import Callable

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.outputs import state
from paramin_core.outputs.cubes import Array, Axes, Values, per
from paramin_core.outputs.gadget.sorting import Sorter, places
from paramin_core.outputs.gadget.text import PRINTED_AS_ZERO

#: A printer's labels, and what reads its values at a step.
Reader = tuple[Axes, Callable[[int], Values]]


def stock(model: Model, printer: gadget.Printer) -> Reader:
    sorter = Sorter.of(printer)

    def read(_step: int) -> Values:
        cells = sorter.empty()
        for index in printer.stocks:
            own = model.spec.stocks[index]
            for group, area in places(sorter.areas):
                if area in own.areas:
                    sorter.add(cells[:, group], state.alive(model, index, area), own, own.grid)
        return _living(cells)

    return sorter.axes, read


def stock_full(model: Model, printer: gadget.Printer) -> Reader:
    (index,) = printer.stocks
    axes = {**_own_axes(model, index), "length": model.spec.stocks[index].grid.mids.tolist()}
    return axes, lambda _step: _living(_in_own_areas(model, index, state.alive))


def stock_standard(model: Model, printer: gadget.Printer) -> Reader:
    (index,) = printer.stocks
    own = model.spec.stocks[index]

    def read(_step: int) -> Values:
        fish = _in_own_areas(model, index, state.alive)
        number, biomass = fish.sum(axis=-1)
        mean, stddev = state.length_moments(fish[0], own.grid.mids)
        lost = _in_own_areas(model, index, _consumed) if own.prey else 0 * fish
        values = {
            "number": number / printer.scale,
            "mean_length": mean,
            "mean_weight": per(biomass, number),
            "stddev_length": stddev,
            **consumed_columns(lost.sum(axis=-1), printer),
        }
        return {name: np.where(number < PRINTED_AS_ZERO, 0.0, x) for name, x in values.items()}

    return _own_axes(model, index), read


def stock_prey(model: Model, printer: gadget.Printer) -> Reader:
    sorter = Sorter.of(printer)
    return sorter.axes, lambda _step: consumed_columns(
        sorted_preys(model, printer, sorter, _consumed), printer
    )


def stock_prey_full(model: Model, printer: gadget.Printer) -> Reader:
    (index,) = printer.preys
    axes = {**_own_axes(model, index), "length": model.spec.prey(index).grid.mids.tolist()}
    return axes, lambda _step: consumed_columns(_in_own_areas(model, index, _consumed), printer)


def sorted_preys(
    model: Model, printer: gadget.Printer, sorter: Sorter, fish: Callable[[Model, int, int], Array]
) -> Array:
    cells = sorter.empty()
    for index in printer.preys:
        own, grid = model.spec.stocks[index], model.spec.prey(index).grid
        for group, area in places(sorter.areas):
            if state.present_prey(model, index, area):
                sorter.add(cells[:, group], fish(model, index, area), own, grid)
    return cells


def consumed_columns(fish: Array, printer: gadget.Printer) -> dict[str, Array]:
    """At the start of a step nothing has been eaten."""
    number, biomass = np.zeros(fish.shape) if printer.at_start else _without_dust(fish)
    return {"number_consumed": number, "biomass_consumed": biomass}


def _living(fish: Array) -> Values:
    number, biomass = _without_dust(fish)
    return {"number": number, "mean_weight": per(biomass, number)}


def _without_dust(fish: Array) -> Array:
    return np.where((fish[0] < PRINTED_AS_ZERO) | (fish[1] < 0), 0.0, fish)


def _consumed(model: Model, index: int, area: int) -> Array:
    """With substeps, Gadget applies their mean share to the fish of the last."""
    fish = state.exposed(model, index, area)
    return fish * model.tables.named.preys[index, area].eaten_share[: fish.shape[-1]]


def _own_axes(model: Model, index: int) -> Axes:
    own = model.spec.stocks[index]
    return {"area": [model.spec.areas.numbers[area] for area in own.areas], "age": own.ages}


def _in_own_areas(model: Model, index: int, fish: Callable[[Model, int, int], Array]) -> Array:
    return np.stack([fish(model, index, area) for area in model.spec.stocks[index].areas], axis=1)
