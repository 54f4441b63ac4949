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

from collections.abc import Mapping, Sequence

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.outputs.cubes import Array, Columns, Cube, per, stacked

YEARLY_SOURCES = ("at_age", "at_length", "recruitment", "spawning", "removals")

#: An age with less than this share of the stock's fish does not set its mortality.
_NEGLIGIBLE = 1e-6
#: Fish that mature into an age during a step can be taken beyond its number at the start.
_MOST_TAKEN = 1 - 1e-9


def yearly_table(spec: gadget.ModelSpec, cubes: Mapping[str, Sequence[Cube]]) -> Columns:
    return stacked(_of_stock(spec, index, cubes) for index in range(len(spec.stocks)))


def _of_stock(spec: gadget.ModelSpec, index: int, cubes: Mapping[str, Sequence[Cube]]) -> Columns:
    name = spec.stocks[index].name
    year_at = [spec.time.date(step)[0] for step in range(spec.time.step_count)]
    years, starts = np.unique(year_at, return_index=True)
    at_age = cubes["at_age"][index].values
    numbers, biomass = at_age["number"].sum(axis=1), at_age["biomass"].sum(axis=(1, 2))[starts]

    def yearly(by_step: Array) -> Array:
        return np.add.reduceat(by_step, starts)

    def taken(kind: str, column: str) -> Array:
        own = (x for x in cubes["removals"] if (x.keys["prey"], x.keys["kind"]) == (name, kind))
        return sum((x.values[column].sum(axis=1) for x in own), np.zeros(numbers.shape))

    caught, preyed_on = taken("fleet", "number"), taken("stock", "number")
    removed = caught + preyed_on
    mortality = -np.log1p(-np.minimum(per(removed, numbers), _MOST_TAKEN))
    mortality[numbers <= _NEGLIGIBLE * numbers.sum(axis=1, keepdims=True)] = 0.0
    catch = yearly(taken("fleet", "biomass")).sum(axis=1)
    at_length = cubes["at_length"][index].values["biomass"][starts].sum(axis=1)
    spawning = _spawning_shares(spec, index, cubes["spawning"][index], starts)
    return {
        "stock": np.full(len(years), name),
        "year": years,
        "number": numbers[starts].sum(axis=1),
        "biomass": biomass,
        "spawning_biomass": (at_length * spawning).sum(axis=1),
        "recruits": yearly(cubes["recruitment"][index].values["number"]).sum(axis=(1, 2)),
        "catch": catch,
        "catch_number": yearly(caught).sum(axis=1),
        "eaten": yearly(taken("stock", "biomass")).sum(axis=1),
        "fishing_mortality": yearly(mortality * per(caught, removed)).max(axis=1),
        "predation_mortality": yearly(mortality * per(preyed_on, removed)).max(axis=1),
        "harvest_rate": per(catch, biomass, np.nan),
    }


def _spawning_shares(
    spec: gadget.ModelSpec, index: int, spawning: Cube, starts: Sequence[int] | np.ndarray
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
