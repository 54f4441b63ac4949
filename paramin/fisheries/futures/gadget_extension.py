"""A Gadget model with more years. Whatever is given by date repeats its last twelve months."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from paramin.errors import InputError
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.spec.rebuilding import with_time
from paramin_core.gadget.spec.stocks import linked_stocks


def extended(spec: gadget.ModelSpec, years: int) -> gadget.ModelSpec:
    """Its fleets and renewals stop where they did, and it has no likelihood."""
    time = spec.time
    for component in spec.components:
        if isinstance(component, gadget.HarvestRule):
            raise InputError(
                f"{component.where}: the proglikelihood {component.name!r} steers the fleets "
                "itself, so the model cannot be carried on: project the model without it"
            )
    longer = replace(time, last_year=time.last_year + years, last_step=time.steps_per_year)
    return with_time(replace(spec, components=()), longer, _Repetition(time, longer).changes)


def without_births(stock: gadget.Stock, first_step: int) -> gadget.Stock:
    """From that step on the parents still pay for spawning, and nothing hatches."""
    spawning = stock.spawning
    if spawning is None or spawning.recruitment is None:
        return stock
    scale, *others = spawning.recruitment.parameters
    if isinstance(scale, gadget.StockVariable):
        raise InputError(
            f"{scale.where}: the scale of the recruitment of {stock.name!r} is a stock variable, "
            "so only --recruitment spawners can carry it on"
        )
    if not isinstance(scale, gadget.TimeVariable):
        scale = gadget.TimeVariable(gadget.Constant(1.0), (0,), (scale,), spawning.where)
    rows = sum(step < first_step for step in scale.steps)
    steps, values = (*scale.steps[:rows], first_step), (*scale.values[:rows], gadget.Constant(0.0))
    parameters = (replace(scale, steps=steps, values=values), *others)
    recruitment = replace(spawning.recruitment, parameters=parameters)
    return replace(stock, spawning=replace(spawning, recruitment=recruitment))


def family_of(spec: gadget.ModelSpec, names: Collection[str]) -> list[int]:
    """The named stocks, and all that their fish come from or go to."""
    families = linked_stocks(spec.stocks, by_birth=True)
    index_of = {stock.name.lower(): index for index, stock in enumerate(spec.stocks)}
    if unknown := [name for name in names if name.lower() not in index_of]:
        known = ", ".join(stock.name for stock in spec.stocks)
        raise InputError(f"--stock: the model has no stock {unknown[0]!r}, only {known}")
    if not names and len(families) > 1:
        options = " or ".join(f"--stock {spec.stocks[family[0]].name}" for family in families)
        raise InputError(f"the model has several populations, so choose one: {options}")
    chosen = {index_of[name.lower()] for name in names} or {0}
    return sorted(index for family in families if chosen.intersection(family) for index in family)


class _Repetition:
    def __init__(self, time: gadget.Time, longer: gadget.Time) -> None:
        self.time, self.longer = time, longer
        #: For each step of the longer run, the fitted step that it copies.
        self.sources = list(range(time.step_count))
        for step in range(time.step_count, longer.step_count):
            self.sources.append(self.sources[step - time.steps_per_year])
        self.added = list(enumerate(self.sources))[time.step_count :]

    def changes(self, part: Any) -> dict[str, Any]:
        match part:
            case gadget.TimeVariable():
                return self._rows(part)
            case gadget.Areas():
                return {"temperature": part.temperature[self.sources]}
            case gadget.OtherFood():
                return {"amounts": self._table(part.amounts)}
            case gadget.Growth():
                more = part.year_effects[-1:] * (self.longer.last_year - self.time.last_year)
                return {
                    "year_effects": part.year_effects + more,
                    "length_table": self._table(part.length_table),
                    "weight_table": self._table(part.weight_table),
                }
            case gadget.MatrixMigration():
                return {"schedule": part.schedule[self.sources]}
            case gadget.Spawning() if still_spawns(part, self.time):
                return {"last_year": self.longer.last_year}
        return {}

    def _table(self, table: Mapping[Any, gadget.Formula]) -> dict[Any, gadget.Formula]:
        """Its keys start with a step."""
        by_step: dict[int, list[Any]] = {}
        for key in table:
            by_step.setdefault(key[0], []).append(key)
        return dict(table) | {
            (step, *key[1:]): table[key]
            for step, source in self.added
            for key in by_step.get(source, ())
        }

    def _rows(self, variable: gadget.TimeVariable) -> dict[str, Any]:
        rows = dict(zip(variable.steps, variable.values, strict=True))
        current = variable.values[-1]
        for step, source in self.added:
            value = variable.values[np.searchsorted(variable.steps, source, "right") - 1]
            if value != current:
                rows[step] = current = value
        return {"steps": tuple(rows), "values": tuple(rows.values())}


def still_spawns(spawning: gadget.Spawning, time: gadget.Time) -> bool:
    """Whether it spawned in the last twelve months."""
    dates = map(time.date, range(time.step_count - time.steps_per_year, time.step_count))
    return any(
        spawning.first_year <= year <= spawning.last_year and step in spawning.steps_of_year
        for year, step in dates
    )
