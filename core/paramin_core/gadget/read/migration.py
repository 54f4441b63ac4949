"""The migration section of a stock: matrices, ratios or diffusion."""

from functools import partial

import numpy as np

from paramin_core.errors import ModelError, Where
from paramin_core.gadget.arithmetic import evaluate, is_zero, switches_in
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, check_size, needed
from paramin_core.gadget.read.stock_head import StockHead
from paramin_core.gadget.spec import (
    Constant,
    DiffusionMigration,
    Formula,
    MatrixMigration,
    MigrationMatrix,
    Operation,
    Region,
)
from paramin_core.gadget.spec.frame import Floats
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table, report_dropped
from paramin_core.text import words
from paramin_core.text.words import quoted

_Schedule = dict[int, tuple[str, Where]]  # step -> the name of its matrix


def read_migration(
    context: Context, cursor: Cursor, stock: StockHead
) -> MatrixMigration | DiffusionMigration:
    where = cursor.where
    if cursor.accept("diffusion"):
        return _diffusion(context, cursor, stock, where)
    cursor.expect("yearstepfile")
    named = context.read_file(cursor, lambda file: _schedule(context, file, stock))
    by_ratios = cursor.choice("kind of file", ("definematrices", "defineratios")) == "defineratios"
    used = {name.lower() for name, _ in (named or {}).values()}
    file = context.open(cursor)
    defined = _matrices(context, file, stock, used, by_ratios)
    matrices = tuple(matrix for key, matrix in defined.items() if matrix and key in used)
    position = {matrix.name.lower(): index for index, matrix in enumerate(matrices)}
    schedule = np.full(context.time.step_count, -1, dtype=np.int64)
    missing = set()
    for step, (name, at) in needed(named).items():
        schedule[step] = position.get(name.lower(), -1)
        if name.lower() not in defined and name.lower() not in missing:
            missing.add(name.lower())
            hint = "" if context.report.is_full(at.file) else words.suggestion(name, defined)
            context.report.error(at, f"{file.source.name} has no matrix {quoted(name)}{hint}")
    return MatrixMigration(matrices, schedule, where)


def _schedule(context: Context, cursor: Cursor, stock: StockHead) -> _Schedule:
    table = Table(cursor.source, context.report, ("year", "step", "matrix"))
    steps, names = table.steps(context.time).tolist(), table.words("matrix")
    report_dropped(context.report, stock.title, table.dropped)
    places = {row: table.place(row) for row in np.flatnonzero(table.kept).tolist()}
    return context.last_of_each((steps[row], (names[row], at), at) for row, at in places.items())


def _matrices(
    context: Context, cursor: Cursor, stock: StockHead, used: set[str], by_ratios: bool
) -> dict[str, MigrationMatrix | None]:
    defined: dict[str, MigrationMatrix | None] = {}
    areas = len(stock.areas)
    check_size(cursor.where, "migration", matrices=len(used), origins=areas, destinations=areas)

    def read(section: Cursor) -> None:
        name, where = section.expect("name").word("the name of the matrix"), section.last
        if name.lower() in defined and name.lower() in used:
            raise ModelError.at(where, f"the matrix {quoted(name)} is defined twice")
        defined[name.lower()] = None
        if name.lower() not in used:
            if used:
                context.report.warn(where, "ignored", f"no step uses the matrix {quoted(name)}")
            return
        entries = (_from_ratios if by_ratios else _in_full)(context, section, stock)
        context.use(entry for row in entries for entry in row)
        defined[name.lower()] = MigrationMatrix(name, tuple(map(tuple, entries)), where)

    for section in cursor.sections("[migrationmatrix]"):
        context.report.attempt(partial(read, section))
    return defined


def _in_full(context: Context, cursor: Cursor, stock: StockHead) -> list[list[Formula]]:
    areas = range(len(stock.areas))
    if cursor.done:
        return [[values.ONE if row == column else values.ZERO for column in areas] for row in areas]
    what = f"an entry of a {len(areas)} by {len(areas)} matrix"
    entries = [[values.unrecorded_formula(context, cursor, what) for _ in areas] for _ in areas]
    cursor.finish()
    return entries


def _from_ratios(context: Context, cursor: Cursor, stock: StockHead) -> list[list[Formula]]:
    where, count = cursor.last, len(stock.areas)

    def own_area(what: str) -> int:
        return stock.areas.index(stock.take_area(context, cursor, what))

    columns: list[list[Formula]] = [[values.ZERO] * count for _ in range(count)]
    rows_given = [0] * count
    cursor.skip_heading(("from", "to", "ratio"))
    while not cursor.done:
        origin, destination = own_area("the area left"), own_area("the area reached")
        ratio = values.unrecorded_formula(context, cursor, "the ratio")
        if not isinstance(ratio, Constant) and is_zero(evaluate(ratio)):
            message = (
                "this formula is 0 at the values in the model's files, so Gadget may take it for "
                "missing and leave it out of the staying share; Paramin does the same"
            )
            context.report.warn(cursor.last, "gadget-bug", message)
        columns[origin][destination] = ratio
        rows_given[origin] += 1
    for origin, column in enumerate(columns):
        if not _complete(column, origin, rows_given[origin]):
            number = list(context.area_index)[stock.areas[origin]]
            message = f"the ratios from area {number} leave it unclear where the other fish go"
            context.report.error(where, message)
    return [list(row) for row in zip(*columns, strict=True)]


def _complete(column: list[Formula], origin: int, rows_given: int) -> bool:
    """Fill in the staying share, or else the one missing move, as 1 minus the rest."""
    if rows_given == 0:
        column[origin] = values.ONE
    if rows_given in (0, len(column)):
        return True
    missing = [at for at, entry in enumerate(column) if is_zero(evaluate(entry))]
    rest = [entry for entry in column if not is_zero(evaluate(entry))]
    if origin in missing and rest:
        column[origin] = Operation("-", (values.ONE, *rest))
    elif origin not in missing and missing and rows_given == len(column) - 1:
        column[missing[-1]] = Operation("-", (values.ONE, *rest))
    else:
        return False
    return True


def _diffusion(
    context: Context, cursor: Cursor, stock: StockHead, where: Where
) -> DiffusionMigration:
    diffusion = values.variable(context, cursor, "'diffusion'")
    drift_x = values.variable(context, cursor.expect("driftx"), "'driftx'")
    drift_y = values.variable(context, cursor.expect("drifty"), "'drifty'")
    anisotropy = values.unrecorded_formula(context, cursor.expect("lambda"), "'lambda'")
    if any(switches_in(anisotropy)):
        message = "Gadget never gives a switch in 'lambda' a new value, and nor does Paramin"
        context.report.warn(cursor.last, "gadget-bug", message)
    file = context.open(cursor.expect("areadefinition"))
    read = partial(_region, context, stock)
    found = [context.report.attempt(partial(read, section)) for section in file.sections("[area]")]
    regions = tuple(map(needed, found))
    if sorted(region.area for region in regions) != sorted(stock.areas):
        message = f"{file.source.name} must define each area of {stock.title} exactly once"
        raise ModelError.at(cursor.last, message)
    rectangles = sum(len(region.rectangles) for region in regions)
    check_size(cursor.last, "diffusion", rectangles=rectangles, destinations=rectangles)
    constant = Constant(evaluate(anisotropy))
    return DiffusionMigration(diffusion, drift_x, drift_y, constant, regions, where)


def _region(context: Context, stock: StockHead, cursor: Cursor) -> Region:
    where = cursor.where
    cursor.expect("name").word("the name of the area")
    area = stock.take_area(context, cursor.expect("number"), "'number'")
    rectangles = _rectangles(context.open(cursor.expect("rectangles")))
    cursor.finish()
    return Region(area, rectangles, where)


def _rectangles(cursor: Cursor) -> Floats:
    table = Table(cursor.source, cursor.report, ("south", "west", "north", "east"))
    rectangles = np.column_stack([table.numbers(column) for column in table.columns])
    south, west, north, east = np.radians(rectangles).T
    if table.kept.all() and not ((np.sin(south) != np.sin(north)) & (west != east)).any():
        raise ModelError.at(table.where, "these rectangles have no surface")
    return rectangles
