"""Initial conditions and renewal: the fish that a stock is given."""

from dataclasses import dataclass, field, replace

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget import grids
from paramin_core.gadget.arithmetic import is_zero
from paramin_core.gadget.read import values
from paramin_core.gadget.read.body import Body
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.spec import (
    Cohorts,
    Constant,
    CountedCell,
    Formula,
    LengthGrid,
    NormalCohort,
    Operation,
)
from paramin_core.gadget.spec.frame import LENGTH_TOLERANCE
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import DropRow, Row, read_each_row
from paramin_core.text import words

_FORMS = {"normalcondfile": "normalcond", "normalparamfile": "normalparam", "numberfile": "numbers"}
_WEIGHT_COLUMNS = {"normalcond": ("relcond",), "normalparam": ("alpha", "beta")}


@dataclass
class _Block:
    context: Context
    body: Body
    ages: range
    grid: LengthGrid
    form: str
    repeats: list[Where] = field(default_factory=list)

    @property
    def placed_grid(self) -> LengthGrid:
        """At the stock's own spacing Gadget goes by position, however wide the last group is."""
        if not grids.same_spacing(self.grid, self.body.grid):
            return self.grid
        edges = self.grid.edges.copy()
        if edges[-1] - edges[-2] > self.grid.dl + LENGTH_TOLERANCE:
            edges[-1] = edges[-2] + self.grid.dl
        return replace(self.grid, edges=edges)

    def age_of(self, row: Row) -> int:
        age = row.whole("age")
        if age not in self.ages:
            raise DropRow(f"the age is outside {self.ages[0]} to {self.ages[-1]}")
        return age

    def formulas(self, row: Row, columns: tuple[str, ...]) -> list[Formula]:
        return [values.cell_formula(self.context, row, column) for column in columns]


def read_initial(context: Context, cursor: Cursor, body: Body) -> Cohorts:
    where = cursor.last
    cursor.accept("numbers")
    youngest = cursor.whole_after("minage", 0, limits.AGE)
    ages = range(youngest, cursor.whole_after("maxage", youngest, limits.AGE) + 1)
    if ages[0] > body.ages[-1] or ages[-1] < body.ages[0]:
        context.report.error(cursor.last, "the initial conditions have none of the stock's ages")
    grid = _grid(context, cursor, body)
    sdev = values.formula(context, cursor, "'sdev'") if cursor.accept("sdev") else values.ONE
    block = _block(context, cursor, body, ages, grid, {"initstockfile": "normalcondfile"})
    if block.form == "numbers":
        cells = _counted(block, cursor, ("area", "age", "length", "number", "weight"))
        cells.sort(key=lambda cell: (body.areas.index(cell.area), cell.age, cell.length))
        context.use(cell.number for cell in cells)
        _warn_of_other_ages(block, [(c.age, c.where) for c in cells])
        own = tuple(cell for cell in cells if cell.age in body.ages)
        return Cohorts(block.form, block.placed_grid, sdev, (), own, where)
    if isinstance(sdev, Constant) and is_zero(sdev.value):
        context.report.error(where, "'sdev' multiplies the deviations, and may not be 0")
    return Cohorts(
        block.form, block.placed_grid, sdev, _initial_normal(block, cursor, where), (), where
    )


def read_renewal(context: Context, cursor: Cursor, body: Body) -> Cohorts:
    where = cursor.last
    grid = _grid(context, cursor, body)
    block = _block(context, cursor, body, body.ages, grid, {"renewaldatafile": "normalparamfile"})
    if block.form != "numbers":
        return Cohorts(
            block.form, block.placed_grid, values.ONE, _renewal_normal(block, cursor), (), where
        )
    cells = _counted(block, cursor, ("year", "step", "area", "age", "length", "number", "weight"))
    first_seen: dict[tuple[int, int, int], int] = {}
    for cell in cells:
        first_seen.setdefault((cell.step, cell.area, cell.age), len(first_seen))
    in_order = sorted(cells, key=lambda c: (first_seen[c.step, c.area, c.age], c.length))
    context.use(cell.number for cell in in_order)
    if older := [cell for cell in cells if cell.age != body.ages[0]]:
        context.report.warn(
            older[0].where,
            "gadget-bug",
            f"Gadget adds no recruits above the stock's youngest age from a 'numberfile', and "
            f"nor does Paramin: that loses {words.counted(len(older), 'row')}, starting here",
        )
    youngest = tuple(cell for cell in cells if cell.age == body.ages[0])
    return Cohorts(block.form, block.placed_grid, values.ONE, (), youngest, where)


def _grid(context: Context, cursor: Cursor, body: Body) -> LengthGrid:
    minimum, where = cursor.number_after("minlength"), cursor.last
    maximum = cursor.number_after("maxlength")
    dl = cursor.number("'dl'") if cursor.accept("dl") else body.grid.dl
    grid = context.report.attempt(lambda: grids.even_grid(minimum, maximum, dl, where))
    if grid is None:
        return grids.UNREAD_GRID
    grids.require_nested(context.report, body.grid, grid, where)
    return grid


def _block(
    context: Context, cursor: Cursor, body: Body, ages: range, grid: LengthGrid, old: dict[str, str]
) -> _Block:
    form = _FORMS[cursor.choice("kind of file", _FORMS, old)]
    if form == "normalcond":
        body.need_weights(context, grid, cursor.last)
    return _Block(context, body, ages, grid, form)


def _initial_normal(block: _Block, cursor: Cursor, where: Where) -> tuple[NormalCohort, ...]:
    context, body = block.context, block.body
    shape = ("mean", "stddev", *_WEIGHT_COLUMNS[block.form])
    rows: dict[tuple[int, int], tuple[list[Formula], Where]] = {}

    def read_row(row: Row) -> None:
        cell = context.area_of(row, body.areas), block.age_of(row)
        if cell in rows:
            block.repeats.append(row.where)
        rows[cell] = block.formulas(row, ("areafactor", "agefactor", *shape)), row.where

    columns = ("age", "area", "agefactor", "areafactor", *shape)
    context.read_file(cursor, lambda file: read_each_row(file, columns, body.title, read_row))
    context.warn_of_repeats(block.repeats)
    cells = sorted(rows, key=lambda cell: (body.areas.index(cell[0]), cell[1]))
    context.use(rows[cell][0][column] for column in range(2 + len(shape)) for cell in cells)
    _warn_of_other_ages(block, [(age, rows[area, age][1]) for area, age in cells])

    # Gadget counts the factors from the stock's youngest age, but lengths from the block's.
    shift = max(body.ages[0] - block.ages[0], 0)
    if shift:
        message = (
            f"'minage' is {shift} below the stock's, so Gadget gives each age the factors of the "
            f"age {shift} younger, and Paramin does the same"
        )
        context.report.warn(where, "gadget-bug", message)
    cohorts = []
    for area, age in cells:
        if age in body.ages and (area, age - shift) in rows:
            (_, _, mean, stddev, *weight), at = rows[area, age]
            factor = Operation("*", tuple(rows[area, age - shift][0][:2]))
            cohorts.append(NormalCohort(0, area, age, factor, mean, stddev, tuple(weight), at))
    return tuple(cohorts)


def _renewal_normal(block: _Block, cursor: Cursor) -> tuple[NormalCohort, ...]:
    context, body = block.context, block.body
    shape = ("number", "mean", "stddev", *_WEIGHT_COLUMNS[block.form])
    cohorts = []

    def read_row(row: Row) -> None:
        cell = context.step_of(row), context.area_of(row, body.areas), block.age_of(row)
        number, mean, stddev, *weight = formulas = block.formulas(row, shape)
        context.use(formulas)
        cohorts.append(NormalCohort(*cell, number, mean, stddev, tuple(weight), row.where))

    columns = ("year", "step", "area", "age", *shape)
    context.read_file(cursor, lambda file: read_each_row(file, columns, body.title, read_row))
    return tuple(cohorts)


def _counted(block: _Block, cursor: Cursor, columns: tuple[str, ...]) -> list[CountedCell]:
    context, body = block.context, block.body
    cells: dict[tuple[int, int, int, int], CountedCell] = {}

    def read_row(row: Row) -> None:
        step = context.step_of(row) if "year" in columns else 0
        area, age = context.area_of(row, body.areas), block.age_of(row)
        if not len(block.grid):
            raise ModelError([])
        length = int(grids.groups_holding(block.grid, row.number("length")))
        if length < 0:
            raise DropRow(f"the length is outside {block.grid.minimum:g} to {block.grid.maximum:g}")
        cell = step, area, age, length
        if cell in cells:
            block.repeats.append(row.where)
        number = values.cell_formula(context, row, "number")
        cells[cell] = CountedCell(*cell, number, row.number("weight"), row.where)

    context.read_file(cursor, lambda file: read_each_row(file, columns, body.title, read_row))
    context.warn_of_repeats(block.repeats)
    return list(cells.values())


def _warn_of_other_ages(block: _Block, rows: list[tuple[int, Where]]) -> None:
    if lost := sorted(where for age, where in rows if age not in block.body.ages):
        message = f"the stock lacks the age of {words.counted(len(lost), 'row')}, starting here"
        block.context.report.warn(lost[0], "dropped-rows", message)
