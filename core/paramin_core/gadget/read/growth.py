"""The growth section of a stock."""

from paramin_core.errors import Where
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.read.stock_head import StockHead
from paramin_core.gadget.spec import Formula, Growth, Variable
from paramin_core.gadget.spec.functions import GROWTH, WEIGHT_GROWTH
from paramin_core.gadget.spec.stocks import GrowthTable
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import DropRow, Row
from paramin_core.text.words import quoted

_WITH_WEIGHT_FILE = ("fromfile", "lengthvb", "lengthpower")


def read_growth(context: Context, cursor: Cursor, stock: StockHead) -> Growth:
    where = cursor.where
    name = cursor.expect("growthfunction").choice("growth function", [*GROWTH, *WEIGHT_GROWTH])

    def parameters(keyword: str, count: int) -> tuple[Variable, ...]:
        if not count:
            return ()
        return values.variables(context, cursor.expect(keyword), quoted(keyword), count)

    def effects(keyword: str, count: int) -> tuple[Formula, ...]:
        if name != "weightvbexpanded":
            return ()
        return values.formulas(context, cursor.expect(keyword), quoted(keyword), count)

    if name in WEIGHT_GROWTH:
        stock.need_weights(context, stock.growth_grid, where)
        first = parameters("wgrowthparameters", WEIGHT_GROWTH[name][0])
        second = parameters("lgrowthparameters", WEIGHT_GROWTH[name][1])
    else:
        first, second = parameters("growthparameters", GROWTH[name]), ()
    time = context.time
    by_year = effects("yeareffect", len(time.years))
    by_step = effects("stepeffect", time.steps_per_year)
    by_area = effects("areaeffect", len(stock.areas))
    lengths, weights = _tables(context, cursor, stock, name)
    beta = values.formula_after(context, cursor, "beta")
    jump = _max_jump(context, cursor, stock)
    return Growth(
        name, first, second, by_year, by_step, by_area, lengths, weights, beta, jump, where
    )


def _max_jump(context: Context, cursor: Cursor, stock: StockHead) -> int:
    jump = cursor.whole_after("maxlengthgroupgrowth", 1)
    groups = len(stock.growth_grid)
    if jump > groups > 0:
        message = f"'maxlengthgroupgrowth' is cut to {groups}, the number of growth groups"
        context.report.warn(cursor.last, "ignored", message)
    jump = min(jump, groups)
    check_size(cursor.last, "growth", jumps=jump, lengths=len(stock.grid), areas=len(stock.areas))
    return jump


def _tables(
    context: Context, cursor: Cursor, stock: StockHead, function: str
) -> tuple[GrowthTable, GrowthTable]:
    if function not in _WITH_WEIGHT_FILE:
        return {}, {}
    steps, groups = context.time.step_count, len(stock.growth_grid)
    check_size(cursor.where, "growth", steps=steps, areas=len(stock.areas), lengths=groups)
    lengths: GrowthTable = {}
    if function == "fromfile":
        lengths = _table(context, cursor.expect("lengthgrowthfile"), stock)
    weights = _table(context, cursor.expect("weightgrowthfile"), stock)
    cells = [(which, cell) for which, table in enumerate((lengths, weights)) for cell in table]
    cells.sort(key=lambda entry: (stock.areas.index(entry[1][1]), entry))
    context.use((lengths, weights)[which][cell] for which, cell in cells)
    return lengths, weights


def _table(context: Context, cursor: Cursor, stock: StockHead) -> GrowthTable:
    grid = stock.growth_grid
    groups = {label.lower(): index for index, label in enumerate(grid.labels)}

    def read_row(row: Row) -> tuple[tuple[int, int, int], Formula, Where]:
        step, area = context.step_of(row), context.area_of(row, stock.areas)
        group = groups.get(row.cells["length"].lower())
        if group is None:
            raise DropRow(f"the length label is not in {grid.where.file}")
        return (step, area, group), values.cell_formula(context, row, "value"), row.where

    columns = ("year", "step", "area", "length", "value")
    table = context.last_of_each(context.read_rows(cursor, columns, stock.title, read_row))
    if table and (gaps := context.time.step_count * len(stock.areas) * len(grid) - len(table)):
        message = f"this file has no row for {gaps:,} cells (step, area, length), which count as 0"
        context.report.warn(cursor.last, "data", message)
    return table
