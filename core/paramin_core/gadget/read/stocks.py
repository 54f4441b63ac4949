"""A stock file. After a mistake, reading starts again at the next `does...` keyword."""

from collections.abc import Callable
from typing import TypeVar

from paramin_core import limits
from paramin_core.errors import ModelError
from paramin_core.gadget import grids
from paramin_core.gadget.read import cohorts, lifecycle, predation, values
from paramin_core.gadget.read.body import Body
from paramin_core.gadget.read.context import Context, check_size, needed
from paramin_core.gadget.read.groups import length_file
from paramin_core.gadget.read.growth import read_growth
from paramin_core.gadget.read.migration import read_migration
from paramin_core.gadget.spec import Function, Stock, Variable
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted

T = TypeVar("T")


class _Sections:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.lost = False  # the last section failed, so the cursor is somewhere inside it
        self.intact = True

    def always(self, keyword: str, read: Callable[[], T | None]) -> T | None:
        if self.lost and not self.cursor.skip_to(keyword):
            return None
        report = self.cursor.report
        if not report.attempt(lambda: self.cursor.expect(keyword)):
            self.intact = False
            if not self.cursor.skip_to(keyword):
                self.lost = True
                return None
            self.cursor.expect(keyword)
        outcome = report.attempt(lambda: [read()])
        self.lost = outcome is None
        self.intact &= not self.lost
        return outcome[0] if outcome else None

    def if_flagged(self, keyword: str, read: Callable[[], T | None]) -> T | None:
        def read_if_on() -> T | None:
            return read() if self.cursor.whole(quoted(keyword)) else None

        return self.always(keyword, read_if_on)


def read_stock(context: Context, cursor: Cursor) -> Stock:
    where = cursor.where
    body = _body(context, cursor)
    sections = _Sections(cursor)
    flagged = sections.if_flagged
    growth = flagged("doesgrow", lambda: read_growth(context, cursor, body))
    mortality = sections.always("naturalmortality", lambda: _mortality(context, cursor, body))
    prey = flagged("iseaten", lambda: predation.stock_prey(context, cursor, body.grid))
    predator = flagged("doeseat", lambda: predation.stock_predator(context, cursor))
    initial = sections.always(
        "initialconditions", lambda: cohorts.read_initial(context, cursor, body)
    )
    migration = flagged("doesmigrate", lambda: read_migration(context, cursor, body))
    maturity = flagged("doesmature", lambda: lifecycle.read_maturity(context, cursor, body))
    if maturity and not growth and sections.intact:
        context.report.error(
            cursor.last, "fish mature as they grow, so maturity needs 'doesgrow 1'"
        )
    transition = flagged("doesmove", lambda: lifecycle.read_transition(context, cursor))
    renewal = flagged("doesrenew", lambda: cohorts.read_renewal(context, cursor, body))
    spawning = flagged("doesspawn", lambda: lifecycle.read_spawning(context, cursor, body))
    straying = None
    if not cursor.done:
        straying = flagged("doesstray", lambda: lifecycle.read_straying(context, cursor, body))
    if not sections.intact:
        raise ModelError([])
    if not cursor.done:
        message = f"the stock ends before {quoted(cursor.peek())}; the rest has no effect"
        context.report.warn(cursor.where, "ignored", message)
    return Stock(
        name=body.name,
        areas=body.areas,
        min_age=body.ages[0],
        max_age=body.ages[-1],
        grid=body.grid,
        growth_grid=body.growth_grid,
        reference_weights=body.reference_weights,
        growth=growth,
        natural_mortality=needed(mortality),
        prey=prey,
        predator=predator,
        initial=needed(initial),
        migration=migration,
        maturity=maturity,
        transition=transition,
        renewal=renewal,
        spawning=spawning,
        straying=straying,
        where=where,
    )


def _body(context: Context, cursor: Cursor) -> Body:
    name = cursor.expect("stockname").word("the name of the stock")
    areas = _areas(context, cursor.expect("livesonareas"))
    youngest = cursor.whole_after("minage", 0, limits.AGE)
    ages = range(youngest, cursor.whole_after("maxage", youngest, limits.AGE) + 1)
    minimum, where = cursor.number_after("minlength"), cursor.last
    maximum, dl = cursor.number_after("maxlength"), cursor.number_after("dl")
    made = context.report.attempt(lambda: grids.even_grid(minimum, maximum, dl, where))
    grid = made or grids.UNREAD_GRID
    check_size(where, "the stock", areas=len(areas), ages=len(ages), lengths=len(grid))
    weight_file = cursor.expect("refweightfile").copy()
    cursor.word("the name of a file")
    growth_grid = length_file(context, cursor.expect("growthandeatlengths"))
    grids.require_cover(context.report, grid, growth_grid, cursor.last)
    return Body(name, areas, ages, grid, growth_grid, weight_file)


def _areas(context: Context, cursor: Cursor) -> tuple[int, ...]:
    numbers = cursor.wholes("an area")
    if not numbers:
        cursor.fail("the number of an area")
    if len(set(numbers)) < len(numbers):
        raise ModelError.at(cursor.last, "an area is listed twice")
    for number in numbers:
        if number not in context.area_index:
            raise ModelError.at(cursor.last, f"area {number} is not in the area file")
    return tuple(context.area_index[number] for number in numbers)


def _mortality(context: Context, cursor: Cursor, body: Body) -> tuple[Variable, ...] | Function:
    if cursor.peek().lower() == "mortalityfunction":
        return values.selection(context, cursor, "mortalityfunction")
    return values.variables(context, cursor, "'naturalmortality', one per age", len(body.ages))
