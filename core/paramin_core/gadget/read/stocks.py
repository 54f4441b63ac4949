"""A stock file. After a mistake, reading starts again at the next `does...` keyword."""

from collections.abc import Callable
from typing import TypeVar

from paramin_core.errors import ModelError
from paramin_core.gadget.read import cohorts, lifecycle, predation, values
from paramin_core.gadget.read.context import Context, needed
from paramin_core.gadget.read.growth import read_growth
from paramin_core.gadget.read.migration import read_migration
from paramin_core.gadget.read.stock_head import StockHead, read_head
from paramin_core.gadget.spec import Function, Stock, Variable
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text.words import quoted

T = TypeVar("T")


class _SectionReader:
    """Reads one section after another, and finds the next keyword again after a failure."""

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
    head = read_head(context, cursor)
    sections = _SectionReader(cursor)
    flagged = sections.if_flagged
    growth = flagged("doesgrow", lambda: read_growth(context, cursor, head))
    mortality = sections.always("naturalmortality", lambda: _mortality(context, cursor, head))
    prey = flagged("iseaten", lambda: predation.stock_prey(context, cursor, head.grid))
    predator = flagged("doeseat", lambda: predation.stock_predator(context, cursor))
    initial = sections.always(
        "initialconditions", lambda: cohorts.read_initial(context, cursor, head)
    )
    migration = flagged("doesmigrate", lambda: read_migration(context, cursor, head))
    maturity = flagged("doesmature", lambda: lifecycle.read_maturity(context, cursor, head))
    if maturity and not growth and sections.intact:
        context.report.error(
            cursor.last, "fish mature as they grow, so maturity needs 'doesgrow 1'"
        )
    transition = flagged("doesmove", lambda: lifecycle.read_transition(context, cursor))
    renewal = flagged("doesrenew", lambda: cohorts.read_renewal(context, cursor, head))
    spawning = flagged("doesspawn", lambda: lifecycle.read_spawning(context, cursor, head))
    straying = None
    if not cursor.done:
        straying = flagged("doesstray", lambda: lifecycle.read_straying(context, cursor, head))
    if not sections.intact:
        raise ModelError([])
    if not cursor.done:
        message = f"the stock ends before {quoted(cursor.peek())}; the rest has no effect"
        context.report.warn(cursor.where, "ignored", message)
    return Stock(
        name=head.name,
        areas=head.areas,
        min_age=head.ages[0],
        max_age=head.ages[-1],
        grid=head.grid,
        growth_grid=head.growth_grid,
        reference_weights=head.reference_weights,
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


def _mortality(
    context: Context, cursor: Cursor, head: StockHead
) -> tuple[Variable, ...] | Function:
    if cursor.peek().lower() == "mortalityfunction":
        return values.selection(context, cursor, "mortalityfunction")
    return values.variables(context, cursor, "'naturalmortality', one per age", len(head.ages))
