"""The fish in a pause of a run, without the kernel's padding.

*Fish* are an array [numbers or biomass, age, length]. The arrays may be the kernel's own.
"""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.outputs.cubes import Array, per
from paramin_core.processes.prey import Prey
from paramin_core.tables.feeding import fleet_span

#: An age with less than this share of the fish does not set their mortality.
_NEGLIGIBLE = 1e-6
#: Fish that mature into an age during a step can be taken beyond its number at the start.
_MOST_TAKEN = 1 - 1e-9


def alive(model: Model, stock: int, area: int) -> Array:
    shoal, groups = model.tables.named.shoals[stock, area], len(model.spec.stocks[stock].grid)
    return np.array((shoal.numbers[:, :groups], shoal.biomass[:, :groups]))


def exposed(model: Model, stock: int, area: int) -> Array:
    """The fish before the step's last feeding, on the prey grid."""
    prey, groups = model.tables.named.stock_preys[stock, area], len(model.spec.prey(stock).grid)
    return np.array((prey.exposed_numbers[:, :groups], prey.exposed_biomass[:, :groups]))


def present_prey(model: Model, prey: int, area: int) -> Prey | None:
    table = model.tables.named.preys.get((prey, area))
    return table if table and table.biomass.any() else None


def eaten(model: Model, predator: int, prey: int, area: int) -> Array:
    """The biomass really taken in the step, [predator length, prey length]."""
    groups = len(model.spec.prey(prey).grid)
    if feeding := model.tables.named.feedings.get((predator, prey, area)):
        return feeding.eaten[:, :groups]
    return np.zeros((len(predator_grid(model.spec, predator)), groups))


def removed(model: Model, predators: Iterable[int], stock: int, area: int) -> Array:
    """What some predators took in the step, [numbers or biomass, age].

    With substeps, a length's catch is shared among ages as in the last.
    """
    meals = [eaten(model, predator, stock, area) for predator in predators]
    by_length = [meal.sum(axis=0) for meal in meals if np.count_nonzero(meal)]
    if not by_length:
        return np.zeros((2, len(model.spec.stocks[stock].ages)))
    fish = exposed(model, stock, area)
    return fish @ per(reduce(np.add, by_length), fish[1].sum(axis=0))


def significant(numbers: Array) -> Array:
    """Numbers by age, with 0 for the ages that are too rare to have a mortality."""
    return np.where(numbers <= _NEGLIGIBLE * numbers.sum(axis=-1, keepdims=True), 0.0, numbers)


def mortality(taken: Array, numbers: Array) -> Array:
    """By age, given the numbers taken in a step and those at its start."""
    return -np.log1p(-np.minimum(per(taken, significant(numbers)), _MOST_TAKEN))


def predator_grid(spec: gadget.ModelSpec, predator: int) -> gadget.LengthGrid:
    """A fleet is one length group, which spans its preys."""
    eater = spec.predators[predator]
    if isinstance(eater, gadget.Stock):
        return eater.growth_grid
    edges = np.array(fleet_span(spec, eater))
    return gadget.LengthGrid(edges, edges.mean(keepdims=True), np.ptp(edges), (), eater.where)


def length_moments(numbers: Array, lengths: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation over the last axis; 0 without fish."""
    count = numbers.sum(axis=-1)
    mean = per(numbers @ lengths, count)
    return mean, np.sqrt(per((numbers * (lengths - mean[..., None]) ** 2).sum(axis=-1), count))
