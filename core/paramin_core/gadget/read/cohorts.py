"""Initial conditions and renewal: the fish that a stock is given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from paramin_core.errors import ModelError, Where
from paramin_core.gadget import grids
from paramin_core.gadget.arithmetic import is_zero
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.stock_head import StockHead, read_ages, read_grid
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
from paramin_core.gadget.text.tables import DropRow, Row
from paramin_core.text import words

_FORMS = {"normalcondfile": "normalcond", "normalparamfile": "normalparam", "numberfile": "numbers"}
_WEIGHT_COLUMNS = {"normalcond": ("relcond",), "normalparam": ("alpha", "beta")}


@dataclass(frozen=True)
class _Block:
    """Initial conditions or a renewal, as far as the name of their table."""

    context: Context
    stock: StockHead
    ages: range
    grid: LengthGrid
    form: str

    @property
    def placed_grid(self) -> LengthGrid:
        """At the stock's own spacing Gadget goes by position, however wide the last group is."""
        if not grids.same_spacing(self.grid, self.stock.grid):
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

    def cohorts(
        self,
        where: Where,
        stddev_multiplier: Formula = values.ONE,
        normal: Iterable[NormalCohort] = (),
        counted: Iterable[CountedCell] = (),
    ) -> Cohorts:
        rows = tuple(normal), tuple(counted)
        return Cohorts(self.form, self.placed_grid, stddev_multiplier, *rows, where)


def read_initial(context: Context, cursor: Cursor, stock: StockHead) -> Cohorts:
    where = cursor.last
    cursor.accept("numbers")
    ages = read_ages(cursor)
    if ages[0] > stock.ages[-1] or ages[-1] < stock.ages[0]:
        context.report.error(cursor.last, "the initial conditions have none of the stock's ages")
    grid = _grid(cursor, stock)
    sdev = values.formula(context, cursor, "'sdev'") if cursor.accept("sdev") else values.ONE
    block = _block(context, cursor, stock, ages, grid, {"initstockfile": "normalcondfile"})
    if block.form == "numbers":
        cells = _counted(block, cursor, ("area", "age", "length", "number", "weight"))
        cells.sort(key=lambda cell: (stock.areas.index(cell.area), cell.age, cell.length))
        context.use(cell.number for cell in cells)
        _warn_of_other_ages(block, [(c.age, c.where) for c in cells])
        return block.cohorts(where, sdev, counted=(c for c in cells if c.age in stock.ages))
    if isinstance(sdev, Constant) and is_zero(sdev.value):
        context.report.error(where, "'sdev' multiplies the deviations, and may not be 0")
    return block.cohorts(where, sdev, normal=_initial_normal(block, cursor, where))


def read_renewal(context: Context, cursor: Cursor, stock: StockHead) -> Cohorts:
    where = cursor.last
    grid = _grid(cursor, stock)
    block = _block(context, cursor, stock, stock.ages, grid, {"renewaldatafile": "normalparamfile"})
    if block.form != "numbers":
        return block.cohorts(where, normal=_renewal_normal(block, cursor))
    cells = _counted(block, cursor, ("year", "step", "area", "age", "length", "number", "weight"))
    first_seen: dict[tuple[int, int, int], int] = {}
    for cell in cells:
        first_seen.setdefault((cell.step, cell.area, cell.age), len(first_seen))
    in_order = sorted(cells, key=lambda c: (first_seen[c.step, c.area, c.age], c.length))
    context.use(cell.number for cell in in_order)
    if older := [cell for cell in cells if cell.age != stock.ages[0]]:
        context.report.warn(
            older[0].where,
            "gadget-bug",
            f"Gadget adds no recruits above the stock's youngest age from a 'numberfile', and "
            f"nor does Paramin: that loses {words.counted(len(older), 'row')}, starting here",
        )
    return block.cohorts(where, counted=(c for c in cells if c.age == stock.ages[0]))


def _grid(cursor: Cursor, stock: StockHead) -> LengthGrid:
    grid = read_grid(cursor, stock.grid.dl)
    grids.require_nested(cursor.report, stock.grid, grid, grid.where)
    return grid


def _block(
    context: Context,
    cursor: Cursor,
    stock: StockHead,
    ages: range,
    grid: LengthGrid,
    old: dict[str, str],
) -> _Block:
    form = _FORMS[cursor.choice("kind of file", _FORMS, old)]
    if form == "normalcond":
        stock.need_weights(context, grid, cursor.last)
    return _Block(context, stock, ages, grid, form)


def _initial_normal(block: _Block, cursor: Cursor, where: Where) -> tuple[NormalCohort, ...]:
    context, stock = block.context, block.stock
    shape = ("mean", "stddev", *_WEIGHT_COLUMNS[block.form])

    def read_row(row: Row) -> tuple[tuple[int, int], tuple[list[Formula], Where], Where]:
        cell = context.area_of(row, stock.areas), block.age_of(row)
        formulas = block.formulas(row, ("areafactor", "agefactor", *shape))
        return cell, (formulas, row.where), row.where

    columns = ("age", "area", "agefactor", "areafactor", *shape)
    rows = context.last_of_each(context.read_rows(cursor, columns, stock.title, read_row))
    cells = sorted(rows, key=lambda cell: (stock.areas.index(cell[0]), cell[1]))
    context.use(rows[cell][0][column] for column in range(2 + len(shape)) for cell in cells)
    _warn_of_other_ages(block, [(age, rows[area, age][1]) for area, age in cells])

    # Gadget counts the factors from the stock's youngest age, but lengths from the block's.
    shift = max(stock.ages[0] - block.ages[0], 0)
    if shift:
        message = (
            f"'minage' is {shift} below the stock's, so Gadget gives each age the factors of the "
            f"age {shift} younger, and Paramin does the same"
        )
        context.report.warn(where, "gadget-bug", message)
    cohorts = []
    for area, age in cells:
        if age in stock.ages and (area, age - shift) in rows:
            (_, _, mean, stddev, *weight), at = rows[area, age]
            factor = Operation("*", tuple(rows[area, age - shift][0][:2]))
            cohorts.append(NormalCohort(0, area, age, factor, mean, stddev, tuple(weight), at))
    return tuple(cohorts)


def _renewal_normal(block: _Block, cursor: Cursor) -> list[NormalCohort]:
    context, stock = block.context, block.stock
    shape = ("number", "mean", "stddev", *_WEIGHT_COLUMNS[block.form])

    def read_row(row: Row) -> NormalCohort:
        cell = context.step_of(row), context.area_of(row, stock.areas), block.age_of(row)
        number, mean, stddev, *weight = formulas = block.formulas(row, shape)
        context.use(formulas)
        return NormalCohort(*cell, number, mean, stddev, tuple(weight), row.where)

    columns = ("year", "step", "area", "age", *shape)
    return context.read_rows(cursor, columns, stock.title, read_row) or []


def _counted(block: _Block, cursor: Cursor, columns: tuple[str, ...]) -> list[CountedCell]:
    context, stock = block.context, block.stock

    def read_row(row: Row) -> CountedCell:
        step = context.step_of(row) if "year" in columns else 0
        area, age = context.area_of(row, stock.areas), block.age_of(row)
        if not len(block.grid):
            raise ModelError([])
        length = int(grids.groups_holding(block.grid, row.number("length")))
        if length < 0:
            raise DropRow(f"the length is outside {block.grid.minimum:g} to {block.grid.maximum:g}")
        number = values.cell_formula(context, row, "number")
        return CountedCell(step, area, age, length, number, row.number("weight"), row.where)

    rows = context.read_rows(cursor, columns, stock.title, read_row) or []
    cells = context.last_of_each(((x.step, x.area, x.age, x.length), x, x.where) for x in rows)
    return list(cells.values())


def _warn_of_other_ages(block: _Block, rows: list[tuple[int, Where]]) -> None:
    if lost := sorted(where for age, where in rows if age not in block.stock.ages):
        message = f"the stock lacks the age of {words.counted(len(lost), 'row')}, starting here"
        block.context.report.warn(lost[0], "dropped-rows", message)
