"""A first look at the files for the names in them, since a stock may refer to a later one."""

from collections.abc import Sequence

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.read.names import Names
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.text import words
from paramin_core.text.words import quoted

Sections = Sequence[Cursor | None]  # None stands for a file that could not be read


def declare(context: Context, kind: str, sections: Sections, limit: int = limits.ENTITIES) -> Names:
    """Each section starts with a keyword and a name."""
    seen: dict[str, Where] = {}
    for count, section in enumerate(filter(None, sections), 1):
        name = section.peek(1)
        if count > limit:
            raise ModelError.at(section.where, f"a model may have at most {limit:,} {kind}s")
        if name.lower() in seen:
            message = f"there is already a {kind} named {quoted(name)}, at {seen[name.lower()]}"
            context.report.error(section.where, message)
        seen.setdefault(name.lower(), section.where)
    names = [section.peek(1) if section else None for section in sections]
    return Names(kind, names, complete=all(names))


def declare_population(
    context: Context, stocks: Sections, other_food: Sections, fleets: Sections
) -> None:
    context.stock_names = every = declare(context, "stock", stocks)
    context.fleet_names = declare(context, "fleet", fleets)
    food = declare(context, "food", other_food)
    eaten = _flagged(every, stocks, "iseaten")
    eating = _flagged(every, stocks, "doeseat")
    context.eaten_stock_names = eaten
    context.eating_stock_names = eating
    context.prey_names = _joined(context, "prey", eaten, food, other_food)
    context.predator_names = _joined(context, "predator", eating, context.fleet_names, fleets)


def _flagged(every: Names, stocks: Sections, keyword: str) -> Names:
    def is_on(stock: Cursor | None) -> bool:
        ahead = stock.copy() if stock else None
        return not (ahead and ahead.skip_to(keyword) and words.number(ahead.peek(1)) == 0)

    pairs = list(zip(every.names, map(is_on, stocks), strict=True))
    names = [name if on else None for name, on in pairs]
    excluded = {
        name.lower(): f"the stock {quoted(name)} has '{keyword} 0'"
        for name, on in pairs
        if name and not on
    }
    return Names("stock", names, every.complete, excluded)


def _joined(context: Context, kind: str, stocks: Names, others: Names, at: Sections) -> Names:
    for name, section in zip(others.names, at, strict=True):
        if name and section and name.lower() in stocks.index:
            message = (
                f"a stock is also named {quoted(name)}, so as a {kind} the name means this one"
            )
            context.report.warn(section.where, "ignored", message)
    complete = stocks.complete and others.complete
    return Names(kind, [*stocks.names, *others.names], complete, stocks.excluded)
