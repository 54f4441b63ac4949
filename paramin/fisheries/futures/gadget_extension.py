"""A Gadget model with more years. Whatever is given by date repeats its last twelve months."""

from collections.abc import Collection, Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from paramin.errors import InputError
from paramin_core.gadget import spec as gadget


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
    sources = list(range(time.step_count))
    for step in range(time.step_count, longer.step_count):
        sources.append(sources[step - time.steps_per_year])
    repeat = _Repetition(time, sources)
    return replace(
        spec,
        time=longer,
        areas=replace(spec.areas, temperature=spec.areas.temperature[sources]),
        stocks=tuple(repeat.stock(stock, longer) for stock in repeat.variables(spec.stocks)),
        other_food=tuple(
            replace(food, amounts=repeat.table(food.amounts))
            for food in repeat.variables(spec.other_food)
        ),
        fleets=repeat.variables(spec.fleets),
        components=(),
        printers=(),
    )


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
    links = {index: {index} for index in range(len(spec.stocks))}
    for index, stock in enumerate(spec.stocks):
        moves: list[Any] = [stock.maturity, stock.transition, stock.straying, stock.spawning]
        for move in filter(None, moves):
            joined = links[index].union(*(links[target.stock] for target in move.targets))
            links |= dict.fromkeys(joined, joined)
    index_of = {stock.name.lower(): index for index, stock in enumerate(spec.stocks)}
    if unknown := [name for name in names if name.lower() not in index_of]:
        known = ", ".join(stock.name for stock in spec.stocks)
        raise InputError(f"--stock: the model has no stock {unknown[0]!r}, only {known}")
    if not names and len(links[0]) < len(links):
        firsts = sorted({min(family) for family in links.values()})
        options = " or ".join(f"--stock {spec.stocks[first].name}" for first in firsts)
        raise InputError(f"the model has several populations, so choose one: {options}")
    chosen = [index_of[name.lower()] for name in names] or [0]
    return sorted(set().union(*(links[index] for index in chosen)))


class _Repetition:
    def __init__(self, time: gadget.Time, sources: list[int]) -> None:
        self.time = time
        #: For each step of the longer run, the fitted step that it copies.
        self.sources = sources
        self.added = list(enumerate(sources))[time.step_count :]

    def table(self, table: Mapping[Any, gadget.Formula]) -> dict[Any, gadget.Formula]:
        """Its keys start with a step."""
        by_step: dict[int, list[Any]] = {}
        for key in table:
            by_step.setdefault(key[0], []).append(key)
        return dict(table) | {
            (step, *key[1:]): table[key]
            for step, source in self.added
            for key in by_step.get(source, ())
        }

    def variables(self, part: Any) -> Any:
        """A copy of any part of a model, in which the time variables go on."""
        if isinstance(part, gadget.TimeVariable):
            rows = dict(zip(part.steps, part.values, strict=True))
            current = part.values[-1]
            for step, source in self.added:
                value = part.values[np.searchsorted(part.steps, source, "right") - 1]
                if value != current:
                    rows[step] = current = value
            return replace(part, steps=tuple(rows), values=tuple(rows.values()))
        if isinstance(part, tuple):
            return tuple(map(self.variables, part))
        if not is_dataclass(part) or isinstance(part, type | gadget.Cohorts | gadget.Formula):
            return part
        return replace(
            part, **{f.name: self.variables(getattr(part, f.name)) for f in fields(part)}
        )

    def stock(self, stock: gadget.Stock, longer: gadget.Time) -> gadget.Stock:
        growth, migration, spawning = stock.growth, stock.migration, stock.spawning
        if growth:
            more = growth.year_effects[-1:] * (longer.last_year - self.time.last_year)
            growth = replace(
                growth,
                year_effects=growth.year_effects + more,
                length_table=self.table(growth.length_table),
                weight_table=self.table(growth.weight_table),
            )
        if isinstance(migration, gadget.MatrixMigration):
            migration = replace(migration, schedule=migration.schedule[self.sources])
        if spawning and still_spawns(spawning, self.time):
            spawning = replace(spawning, last_year=longer.last_year)
        return replace(stock, growth=growth, migration=migration, spawning=spawning)


def still_spawns(spawning: gadget.Spawning, time: gadget.Time) -> bool:
    """Whether it spawned in the last twelve months."""
    dates = map(time.date, range(time.step_count - time.steps_per_year, time.step_count))
    return any(
        spawning.first_year <= year <= spawning.last_year and step in spawning.steps_of_year
        for year, step in dates
    )
