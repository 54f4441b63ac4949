"""Tagging experiments."""

from paramin_core.errors import ModelError, Where
from paramin_core.gadget import grids
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, needed
from paramin_core.gadget.spec import Tagging
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table, report_dropped
from paramin_core.text import words
from paramin_core.text.words import quoted


def read_tagging(context: Context, cursor: Cursor) -> Tagging:
    where, time = cursor.where, context.time
    name = cursor.expect("tagid").word("the name of the experiment")
    index = context.stock_names.take_one(cursor.expect("stock"))
    stock = needed(context.stocks[index])
    number = cursor.whole_after("tagarea")
    area = context.area_index.get(number, -1)
    if area not in stock.areas:
        context.report.error(cursor.last, f"{quoted(stock.name)} does not live on area {number}")
    end_year = cursor.whole("'endyear'") if cursor.accept("endyear") else time.last_year
    end_at = cursor.last
    tag_loss = values.formula_after(context, cursor, "tagloss")
    file = context.open(cursor.expect("numbers"))
    cursor.finish()

    table = _releases(context, file, name, cursor.last)
    steps, numbers = table.steps(time), table.numbers("number")
    lengths = grids.groups_holding(stock.grid, table.numbers("length"))
    if not len(stock.grid):
        raise ModelError([])
    table.drop(
        lengths < 0, f"the length is outside {stock.grid.minimum:g} to {stock.grid.maximum:g}"
    )
    table.drop(numbers < 0, "the number is negative")
    report_dropped(context.report, quoted(name), table.dropped)
    kept = table.kept
    if not kept.any():
        message = f"{file.source.name} has no release of {quoted(name)} that the model can use"
        raise ModelError.at(cursor.last, message)
    first_year, _ = time.date(int(steps[kept].min()))
    if end_year < first_year:
        raise ModelError.at(end_at, f"'endyear' comes before the first release, in {first_year}")
    return Tagging(
        name, index, area, end_year, tag_loss, steps[kept], lengths[kept], numbers[kept], where
    )


def _releases(context: Context, file: Cursor, name: str, where: Where) -> Table:
    """One experiment's rows. A file that many share is split once, to keep loading linear."""
    source = file.source
    if source.name not in context.releases:
        whole = Table(source, context.report, ("tagid", "year", "step", "length", "number"))
        context.releases[source.name] = whole.split_by("tagid")
        if context.tag_names.complete:
            whole.labels("tagid", list(context.tag_names.index), "the model")
            report_dropped(context.report, "tagging", whole.dropped)
    table = context.releases[source.name].get(name.lower())
    if table is None:
        hint = words.suggestion(name, context.releases[source.name])
        raise ModelError.at(where, f"{source.name} has no release of {quoted(name)}{hint}")
    return table
