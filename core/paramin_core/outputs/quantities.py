"""Modelled quantities. Every table also has year, step and area; a length is a mid-length.

Numbers are single fish, and biomass is in the model's unit of weight.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from paramin_core.model import Model
from paramin_core.outputs import state
from paramin_core.outputs.cubes import Array, Probe, Values, per
from paramin_core.processes.feeding import Feeding


def _by_area(
    model: Model,
    areas: Sequence[int],
    read: Callable[[int], Values],
    keys: dict[str, str],
    at_start: bool = False,
    **axes: Any,
) -> Probe:
    def read_areas(_step: int) -> Values:
        found = [read(area) for area in areas]
        return {name: np.array([each[name] for each in found]) for name in found[0]}

    numbers = [model.spec.areas.numbers[area] for area in areas]
    return Probe({"area": numbers, **axes}, read_areas, keys, at_start)


def _of_stocks(
    model: Model, read: Callable[[int, int], Values], axes: Sequence[str], at_start: bool = True
) -> Iterator[Probe]:
    for index, stock in enumerate(model.spec.stocks):
        labels = {"age": stock.ages, "length": stock.grid.mids}
        wanted = {name: labels[name] for name in axes}
        keys = {"stock": stock.name}
        yield _by_area(model, stock.areas, partial(read, index), keys, at_start, **wanted)


def _pairs(model: Model) -> Iterator[tuple[int, int, list[int], dict[str, str]]]:
    """Each predator and prey, with the areas where they meet."""
    meetings: dict[tuple[int, int], list[int]] = {}
    for predator, prey, area in model.tables.named.feedings:
        meetings.setdefault((predator, prey), []).append(area)
    spec = model.spec
    for (predator, prey), areas in meetings.items():
        kind = "stock" if predator < len(spec.stocks) else "fleet"
        keys = {"predator": spec.predators[predator].name, "kind": kind}
        yield predator, prey, areas, keys | {"prey": spec.preys[prey].name}


def _amounts(fish: Array) -> dict[str, Array]:
    return {"number": fish[0], "biomass": fish[1]}


def population(model: Model) -> Iterator[Probe]:
    """By stock, age and length, at the start of the step: number, biomass."""
    return _of_stocks(model, lambda *at: _amounts(state.alive(model, *at)), ("age", "length"))


def at_length(model: Model) -> Iterator[Probe]:
    """By stock and length, at the start of the step: number, biomass."""
    return _of_stocks(model, lambda *at: _amounts(state.alive(model, *at).sum(1)), ("length",))


def at_age(model: Model) -> Iterator[Probe]:
    """By stock and age, at the start of the step: number, biomass, mean_length, stddev_length,
    mean_weight. Without fish the last three are NaN.
    """

    def read(stock: int, area: int) -> Values:
        fish = state.alive(model, stock, area)
        number, biomass = summed = fish.sum(axis=2)
        moments = state.length_moments(fish[0], model.spec.stocks[stock].grid.mids)
        mean, stddev = np.where(number > 0, moments, np.nan)
        weight = per(biomass, number, np.nan)
        sizes = {"mean_length": mean, "stddev_length": stddev, "mean_weight": weight}
        return _amounts(summed) | sizes

    return _of_stocks(model, read, ("age",))


def recruitment(model: Model) -> Iterator[Probe]:
    """By stock and age: the number that renewal and spawning add in the step."""

    def read(stock: int, area: int) -> Values:
        ages = len(model.spec.stocks[stock].ages)
        return {"number": model.tables.named.shoals[stock, area].recruits[:ages]}

    return _of_stocks(model, read, ("age",), at_start=False)


def spawning(model: Model) -> Iterator[Probe]:
    """By stock and length, on the steps when it spawns anywhere: the proportion that does."""
    named = model.tables.named

    def read(stock: int, step: int) -> Values | None:
        areas, groups = model.spec.stocks[stock].areas, len(model.spec.stocks[stock].grid)
        proportions, spawns = np.zeros((len(areas), groups)), False
        for row, area in zip(proportions, areas, strict=True):
            for event in named.areas[area].events_at[step].spawnings:
                if event.shoal is named.shoals[stock, area]:
                    row[:], spawns = event.proportion.values[:groups], True
        return {"proportion": proportions} if spawns else None

    for index, stock in enumerate(model.spec.stocks):
        numbers = [model.spec.areas.numbers[area] for area in stock.areas]
        axes = {"area": numbers, "length": stock.grid.mids.tolist()}
        steps = None if stock.spawning else ()
        yield Probe(axes, partial(read, index), {"stock": stock.name}, steps=steps)


def removals(model: Model) -> Iterator[Probe]:
    """By predator, its kind (fleet or stock), prey stock and age: the number and biomass really
    taken in the step.
    """

    def read(predator: int, prey: int, area: int) -> Values:
        return _amounts(state.removed(model, [predator], prey, area))

    for predator, prey, areas, keys in _pairs(model):
        if prey < len(model.spec.stocks):
            ages = model.spec.stocks[prey].ages
            yield _by_area(model, areas, partial(read, predator, prey), keys, age=ages)


def _eaten_along(model: Model, axis: int) -> Iterator[Probe]:
    def read(predator: int, prey: int, area: int) -> Values:
        return {"biomass": state.eaten(model, predator, prey, area).sum(axis=1 - axis)}

    for predator, prey, areas, keys in _pairs(model):
        grids = state.predator_grid(model.spec, predator), model.spec.prey(prey).grid
        lengths = {("predator_length", "length")[axis]: grids[axis].mids}
        yield _by_area(model, areas, partial(read, predator, prey), keys, False, **lengths)


def consumption(model: Model) -> Iterator[Probe]:
    """By predator, kind, prey (other food too) and its length: the biomass really taken."""
    return _eaten_along(model, 1)


def diet(model: Model) -> Iterator[Probe]:
    """By predator, kind, prey and predator_length: the biomass really taken."""
    return _eaten_along(model, 0)


def suitability(model: Model) -> Iterator[Probe]:
    """By predator, kind, prey, predator_length and length, for all areas at once: the suitability,
    on the step when it is first used and whenever it changes.
    """

    def read(feedings: Sequence[Feeding], last: Array, _step: int) -> Values | None:
        current = feedings[0].suitability.values[:, : last.shape[1]]
        # Until it is used, it may be that of an earlier run.
        if not any(x.ratios.any() for x in feedings) or np.array_equal(current, last):
            return None
        last[:] = current
        return {"suitability": current}

    for predator, prey, areas, keys in _pairs(model):
        feedings = [model.tables.named.feedings[predator, prey, area] for area in areas]
        rows, columns = state.predator_grid(model.spec, predator), model.spec.prey(prey).grid
        axes = {"predator_length": rows.mids.tolist(), "length": columns.mids.tolist()}
        yield Probe(axes, partial(read, feedings, np.full((len(rows), len(columns)), np.nan)), keys)


def feeding_level(model: Model) -> Iterator[Probe]:
    """By stock that eats, and length: the share of its maximum consumption that it gets."""

    def read(stock: int, area: int) -> Values:
        groups = len(model.spec.stocks[stock].growth_grid)
        return {"level": model.tables.named.predators[stock, area].feeding_level[:groups]}

    for index, stock in enumerate(model.spec.stocks):
        if stock.predator:
            keys, lengths = {"stock": stock.name}, stock.growth_grid.mids
            yield _by_area(model, stock.areas, partial(read, index), keys, length=lengths)


def shortfall(model: Model) -> Iterator[Probe]:
    """By prey and length: the biomass that was demanded and was not there (understocking)."""

    def read(prey: int, area: int) -> Values:
        groups = len(model.spec.prey(prey).grid)
        return {"biomass": model.tables.named.preys[prey, area].shortfall.amounts[:groups]}

    for index, food in enumerate(model.spec.preys):
        if food.prey:
            keys, lengths = {"prey": food.name}, food.prey.grid.mids
            yield _by_area(model, food.areas, partial(read, index), keys, length=lengths)


QUANTITIES: dict[str, Callable[[Model], Iterator[Probe]]] = {
    quantity.__name__: quantity
    for quantity in (
        population,
        at_age,
        at_length,
        recruitment,
        spawning,
        removals,
        consumption,
        diet,
        suitability,
        feeding_level,
        shortfall,
    )
}
