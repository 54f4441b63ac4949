"""The head of a stock file, which is what the readers of its processes need to know."""

from dataclasses import dataclass
from itertools import pairwise

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget import grids
from paramin_core.gadget.read.context import Context, area_numbers, check_size
from paramin_core.gadget.read.groups import length_file
from paramin_core.gadget.spec import LengthGrid, ReferenceWeights
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table
from paramin_core.text.words import quoted


@dataclass
class StockHead:
    name: str
    areas: tuple[int, ...]
    ages: range
    grid: LengthGrid
    growth_grid: LengthGrid
    weight_file: Cursor  # at the name of the reference weights, which are read only if needed
    reference_weights: ReferenceWeights | None = None

    @property
    def title(self) -> str:
        return quoted(self.name)

    def take_area(self, context: Context, cursor: Cursor, what: str) -> int:
        """The next word, which must be the number of one of its areas."""
        number = cursor.whole(what)
        if context.area_index.get(number) not in self.areas:
            raise ModelError.at(cursor.last, f"{self.title} does not live on area {number}")
        return context.area_index[number]

    def need_weights(self, context: Context, grid: LengthGrid, where: Where) -> None:
        if self.reference_weights is None:
            self.reference_weights = context.read_file(self.weight_file.copy(), _reference_weights)
        weights = self.reference_weights
        if weights is None or not len(grid) or not len(weights.lengths):
            return
        shortest, longest = weights.lengths[0], weights.lengths[-1]
        if grid.mids[0] < shortest or grid.mids[-1] > longest:
            context.report.error(
                where,
                f"the reference weights in {weights.where} run from length {shortest:g} to "
                f"{longest:g}, and must span the mid-lengths of {grids.describe(grid)}",
            )


def read_head(context: Context, cursor: Cursor) -> StockHead:
    name = cursor.expect("stockname").word("the name of the stock")
    areas, ages = _areas(context, cursor.expect("livesonareas")), read_ages(cursor)
    grid = read_grid(cursor)
    check_size(grid.where, "the stock", areas=len(areas), ages=len(ages), lengths=len(grid))
    weight_file = cursor.file_for_later("refweightfile")
    growth_grid = length_file(context, cursor.expect("growthandeatlengths"))
    grids.require_cover(context.report, grid, growth_grid, cursor.last)
    return StockHead(name, areas, ages, grid, growth_grid, weight_file)


def read_ages(cursor: Cursor) -> range:
    youngest = cursor.whole_after("minage", 0, limits.AGE)
    return range(youngest, cursor.whole_after("maxage", youngest, limits.AGE) + 1)


def read_grid(cursor: Cursor, usual_dl: float | None = None) -> LengthGrid:
    """With a usual width, `dl` may be left out."""
    minimum, where = cursor.number_after("minlength"), cursor.last
    maximum = cursor.number_after("maxlength")
    if usual_dl is None:
        dl = cursor.number_after("dl")
    else:
        dl = cursor.number("'dl'") if cursor.accept("dl") else usual_dl
    grid = cursor.report.attempt(lambda: grids.even_grid(minimum, maximum, dl, where))
    return grid or grids.UNREAD_GRID


def _areas(context: Context, cursor: Cursor) -> tuple[int, ...]:
    numbers = area_numbers(cursor)
    if len(set(numbers)) < len(numbers):
        raise ModelError.at(cursor.last, "an area is listed twice")
    for number in numbers:
        if number not in context.area_index:
            raise ModelError.at(cursor.last, f"area {number} is not in the area file")
    return tuple(context.area_index[number] for number in numbers)


def _reference_weights(cursor: Cursor) -> ReferenceWeights:
    report = cursor.report
    table = Table(cursor.source, report, ("length", "weight"))
    lengths, weights = table.numbers("length"), table.numbers("weight")
    rows = table.kept.nonzero()[0].tolist()
    if rows and lengths[rows[0]] < 0:
        report.error(table.place(rows[0]), "a length may not be negative")
    for before, row in pairwise(rows):
        if lengths[row] <= lengths[before]:
            report.error(table.place(row), "the lengths of reference weights must increase")
        elif weights[row] <= 0:
            report.error(table.place(row), "a reference weight must be positive")
    return ReferenceWeights(lengths[rows], weights[rows], table.where)
