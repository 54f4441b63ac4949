"""One row for each stock and year, over all areas.

number, biomass       at the start of the year's first step
spawning_biomass      that biomass times the stock's spawning proportion at length, if it spawns.
                      Otherwise all of it for a mature stock, none of it for one that matures, and
                      NaN where the model says nothing of maturity
recruits              the number added in the year by renewal and by spawning
catch, catch_number   really taken in the year by all fleets
eaten                 the biomass taken by stocks
fishing_mortality     the largest over ages of the year's F. In each step, -ln(1 - taken / number
                      at its start) is shared between fleets and stocks by the numbers they take
predation_mortality   the same for stocks that eat
harvest_rate          catch / biomass
"""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.native.table import Ints
from paramin_core.outputs import quantities, state
from paramin_core.outputs.cubes import Array, Columns, Cube, Probe, Values, per, stacked


def yearly_probes(model: Model) -> Iterator[Probe]:
    """They read no more than the table needs, since a user's component may ask at every point."""
    for index, spawning in enumerate(quantities.spawning(model)):
        yield from (*_census(model, index), _flows(model, index), spawning)


def yearly_table(spec: gadget.ModelSpec, cubes: Sequence[Cube]) -> Columns:
    """From the cubes of `yearly_probes`."""
    each = len(cubes) // len(spec.stocks)
    return stacked(
        _of_stock(spec, index, *cubes[index * each : (index + 1) * each])
        for index in range(len(spec.stocks))
    )


def _first_steps(time: gadget.Time) -> Ints:
    return np.array([time.index(year, 1) or 0 for year in time.years])


def _census(model: Model, index: int) -> tuple[Probe, Probe]:
    """Numbers by age at the start of each step, and biomass by length at that of each year."""
    stock = model.spec.stocks[index]

    def fish() -> Array:
        return reduce(np.add, [state.alive(model, index, area) for area in stock.areas])

    firsts = set(_first_steps(model.spec.time).tolist())
    return (
        Probe({}, lambda _step: {"number": fish()[0].sum(axis=1)}, at_start=True),
        Probe({}, lambda _step: {"biomass": fish()[1].sum(axis=0)}, at_start=True, steps=firsts),
    )


def _flows(model: Model, index: int) -> Probe:
    """The fish that each step brings and takes."""
    named, stock = model.tables.named, model.spec.stocks[index]
    recruits = [named.shoals[index, area].recruits for area in stock.areas]
    takers: dict[tuple[str, int], list[int]] = {}
    for predator, prey, area in named.feedings:
        if prey == index:
            fate = "eaten" if predator < len(model.spec.stocks) else "caught"
            takers.setdefault((fate, area), []).append(predator)

    def read(_step: int) -> Values:
        found = {"recruits": reduce(np.add, recruits)}
        for (fate, area), predators in takers.items():
            fish = state.removed(model, predators, index, area)
            found[fate] = found[fate] + fish if fate in found else fish
        return found

    return Probe({}, read)


def _of_stock(
    spec: gadget.ModelSpec, index: int, at_age: Cube, at_length: Cube, flows: Cube, spawning: Cube
) -> Columns:
    starts, numbers = at_length.steps, at_age.values["number"]
    biomass = at_length.values["biomass"].sum(axis=1)
    spawners = at_length.values["biomass"] * _spawning_shares(spec, index, spawning, starts)

    def yearly(by_step: Array) -> Array:
        return np.add.reduceat(by_step, starts)

    none = np.zeros((len(numbers), 2, numbers.shape[1]))
    caught, caught_biomass = flows.values.get("caught", none).swapaxes(0, 1)
    eaten, eaten_biomass = flows.values.get("eaten", none).swapaxes(0, 1)
    mortality = state.mortality(caught + eaten, numbers)
    catch = yearly(caught_biomass).sum(axis=1)
    return {
        "stock": np.full(len(starts), spec.stocks[index].name),
        "year": np.array(spec.time.years),
        "number": numbers[starts].sum(axis=1),
        "biomass": biomass,
        "spawning_biomass": spawners.sum(axis=1),
        "recruits": yearly(flows.values["recruits"]).sum(axis=1),
        "catch": catch,
        "catch_number": yearly(caught).sum(axis=1),
        "eaten": yearly(eaten_biomass).sum(axis=1),
        "fishing_mortality": yearly(mortality * per(caught, caught + eaten)).max(axis=1),
        "predation_mortality": yearly(mortality * per(eaten, caught + eaten)).max(axis=1),
        "harvest_rate": per(catch, biomass, np.nan),
    }


def _spawning_shares(
    spec: gadget.ModelSpec, index: int, spawning: Cube, starts: Ints
) -> Array | float:
    if len(spawning.steps):
        following = np.minimum(np.searchsorted(spawning.steps, starts), len(spawning.steps) - 1)
        return spawning.values["proportion"][following].max(axis=1)
    if spec.stocks[index].maturity:
        return 0.0
    return 1.0 if index in _mature_stocks(spec) else np.nan


def _mature_stocks(spec: gadget.ModelSpec) -> set[int]:
    """Those that fish mature into, and those that they go on to."""
    found = [to.stock for stock in spec.stocks if stock.maturity for to in stock.maturity.targets]
    for index in found:  # It grows as it is read.
        stock = spec.stocks[index]
        for move in (stock.transition, stock.straying):
            found += [to.stock for to in move.targets if to.stock not in found] if move else []
    return set(found)
