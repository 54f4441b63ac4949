"""Preys, predators, fleets and other food."""

from dataclasses import dataclass
from itertools import pairwise

from paramin_core.errors import Where
from paramin_core.gadget import grids
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, area_numbers
from paramin_core.gadget.read.groups import length_file
from paramin_core.gadget.read.names import Names
from paramin_core.gadget.spec import (
    Fleet,
    Formula,
    Function,
    LengthGrid,
    OtherFood,
    Predator,
    Prey,
    Quota,
    Suitability,
)
from paramin_core.gadget.spec.functions import QUOTA_RULES
from paramin_core.gadget.spec.predation import Amounts
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import DropRow, Row, read_each_row
from paramin_core.text import words
from paramin_core.text.words import quoted

_FLEET_TYPES = ("totalfleet", "numberfleet", "linearfleet", "effortfleet", "quotafleet")
_AFTER_SUITABILITY = {"effort": "catchability", "quota": "quotafunction"}
_SELECTING_RULES = ("simpleselect", "annualselect", "ices")


@dataclass
class _Listed:
    """A line of a suitability list, whose prey the model may lack."""

    name: str
    prey: int | None
    function: Function
    preference: Formula | None = None


def stock_prey(context: Context, cursor: Cursor, stock_grid: LengthGrid) -> Prey:
    grid = length_file(context, cursor.expect("preylengths"))
    grids.require_cover(context.report, stock_grid, grid, cursor.last)
    return _prey(context, cursor, grid)


def stock_predator(context: Context, cursor: Cursor) -> Predator:
    where = cursor.where
    listed = _suitabilities(context, cursor, "preference")
    _preferences(context, cursor, listed, "preference", "maxconsumption", "whaleconsumption")
    if cursor.accept("whaleconsumption"):
        consumption, count = "whaleconsumption", 15
    else:
        cursor.expect("maxconsumption")
        consumption, count = "maxconsumption", 4
    parameters = values.formulas(context, cursor, quoted(consumption), count)
    half_feeding = values.formula_after(context, cursor, "halffeedingvalue")
    return Predator(_known(listed), consumption, parameters, half_feeding, where)


def read_fleet(context: Context, cursor: Cursor) -> Fleet:
    where = cursor.where
    kind = cursor.choice("type of fleet", _FLEET_TYPES).removesuffix("fleet")
    name = cursor.word("the name of the fleet")
    areas = _own_areas(context, cursor)
    if cursor.peek().lower() in ("lengths", "length"):
        context.report.warn(cursor.where, "ignored", "a fleet's 'lengths' line has no effect")
        cursor.line_words()
    multiplier: Formula = values.ONE
    if cursor.accept("multiplicative"):
        multiplier = values.formula(context, cursor, "'multiplicative'")
    listed = _suitabilities(context, cursor, _AFTER_SUITABILITY.get(kind, "amount"))
    if kind == "effort":
        _preferences(context, cursor, listed, "catchability", "amount")
    quota = _quota(context, cursor, listed) if kind == "quota" else None
    amounts = _amounts(context, cursor.expect("amount"), name, areas, context.fleet_names)
    cursor.finish()
    return Fleet(name, kind, areas, multiplier, _known(listed), quota, amounts, where)


def read_other_food(context: Context, cursor: Cursor) -> OtherFood:
    where = cursor.where
    name = cursor.expect("foodname").word("the name of the food")
    areas = _own_areas(context, cursor)
    edges = [cursor.number_after("lengths"), cursor.number("the upper length")]
    prey = _prey(context, cursor, grids.grid_from_edges(edges, (), cursor.last))
    amounts = _amounts(context, cursor.expect("amount", "amounts"), name, areas, context.prey_names)
    cursor.finish()
    return OtherFood(name, areas, prey, amounts, where)


def _own_areas(context: Context, cursor: Cursor) -> tuple[int, ...]:
    numbers = area_numbers(cursor.expect("livesonareas"))
    return tuple(context.known_areas(dict.fromkeys(numbers), cursor.last))


def _prey(context: Context, cursor: Cursor, grid: LengthGrid) -> Prey:
    if cursor.accept("energycontent"):
        return Prey(grid, values.variable(context, cursor, "'energycontent'"))
    return Prey(grid, values.ONE)


def _suitabilities(context: Context, cursor: Cursor, until: str) -> dict[str, _Listed]:
    where = cursor.expect("suitability").last
    preys = context.prey_names
    listed: dict[str, _Listed] = {}
    while cursor.before(until, known=preys.index):
        if cursor.values_follow() and cursor.peek().lower() not in preys.index:
            cursor.fail(f"a prey or {quoted(until)}", ": there are too many values here")
        name = cursor.word("the name of a prey")
        prey = preys.index.get(name.lower())
        if name.lower() in listed and prey is not None:
            context.report.error(cursor.last, f"the prey {quoted(name)} is listed twice")
        if prey is None and preys.complete:
            message = f"{preys.unknown(name)}, so this suitability is left out"
            context.report.warn(cursor.last, "ignored", message)
        context.discarding = prey is None
        try:
            function = values.suitability(context, cursor.expect("function"))
        finally:
            context.discarding = False
        listed[name.lower()] = _Listed(name, prey, function)
    if preys.complete and all(line.prey is None for line in listed.values()):
        names = [line.name for line in listed.values()]
        why = preys.unknown(names[0]) if names else "the list is empty"
        context.report.error(where, f"a predator needs at least one prey, but {why}")
    if until != "amount":
        cursor.expect(until)
    return listed


def _preferences(
    context: Context, cursor: Cursor, listed: dict[str, _Listed], kind: str, *until: str
) -> None:
    where = cursor.last
    while cursor.before(*until, known=listed):
        name = cursor.word("the name of a prey")
        at = cursor.last
        value = values.unrecorded_formula(context, cursor, f"the {kind} of {quoted(name)}")
        line = listed.get(name.lower())
        if line is None:
            hint = words.suggestion(name, [line.name for line in listed.values()])
            message = f"{quoted(name)} has no suitability{hint}, so its {kind} has no effect"
            context.report.warn(at, "ignored", message)
        elif line.preference is not None:
            context.report.error(at, f"the {kind} of {quoted(name)} is given twice")
        else:
            line.preference = value
    for line in listed.values():
        if line.preference is None:
            context.report.error(where, f"the {kind} of {quoted(line.name)} is missing")
        elif line.prey is not None:
            context.use([line.preference])


def _known(listed: dict[str, _Listed]) -> tuple[Suitability, ...]:
    return tuple(
        Suitability(line.prey, line.function, line.preference or values.ZERO)
        for line in listed.values()
        if line.prey is not None
    )


def _quota(context: Context, cursor: Cursor, listed: dict[str, _Listed]) -> Quota:
    where = cursor.last
    rule = cursor.choice("quota function", QUOTA_RULES)
    levels = cursor.expect("biomasslevel").numbers("a biomass level")
    if not levels:
        cursor.fail("a biomass level")
    if levels[0] < 0 or any(upper <= lower for lower, upper in pairwise(levels)):
        context.report.error(cursor.last, "biomass levels must increase, and may not be negative")
    quotas = values.formulas(context, cursor.expect("quotalevel"), "'quotalevel'", len(levels) + 1)
    selected: list[int] = []
    if rule in _SELECTING_RULES:
        lines = list(listed.values())
        own = Names("prey of this fleet", [line.name for line in lines])
        chosen = own.take_list(cursor.expect("selectstocks"), "amount")
        selected = [prey for at in chosen if (prey := lines[at].prey) is not None]
    return Quota(rule, tuple(levels), quotas, tuple(selected), where)


def _amounts(
    context: Context, cursor: Cursor, name: str, areas: tuple[int, ...], others: Names
) -> Amounts:
    def read_row(row: Row) -> tuple[tuple[int, int], Formula, Where] | None:
        named = row.cells["name"]
        if named.lower() != name.lower():
            if named.lower() in others.index:
                return None  # one file often serves several fleets
            raise DropRow(f"the name is {quoted(named)}")
        cell = context.step_of(row), context.area_of(row, areas)
        return cell, values.cell_formula(context, row, "amount"), row.where

    def read(file: Cursor) -> Amounts:
        columns = ("year", "step", "area", "name", "amount")
        rows = read_each_row(file, columns, quoted(name), read_row)
        if not any(rows):
            message = f"{file.source.name} has no amounts for {quoted(name)}"
            context.report.warn(cursor.last, "data", message)
        return context.last_of_each(filter(None, rows))

    amounts = context.read_file(cursor, read) or {}
    context.use(amounts[cell] for cell in sorted(amounts, key=lambda c: (c[0], areas.index(c[1]))))
    return amounts
