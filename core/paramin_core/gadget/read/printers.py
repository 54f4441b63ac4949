"""Printers. Each is a fixed sequence of parts, and each part fills some fields."""

import math
import posixpath
from collections.abc import Callable
from dataclasses import replace

from paramin_core import limits
from paramin_core.gadget import grids
from paramin_core.gadget.read import links
from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.read.groups import age_file, area_file, length_file
from paramin_core.gadget.spec import Printer
from paramin_core.gadget.text.cursor import Cursor

_Part = Callable[[Context, Cursor, Printer], Printer]


def _stock(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    return replace(printer, stocks=(context.stock_names.take_one(cursor.expect("stockname")),))


def _stocks(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    stocks = context.stock_names.take_list(cursor.expect("stocknames"), "areaaggfile")
    return replace(printer, stocks=stocks)


def _eaten_stock(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    cursor.expect("preyname", "stockname")
    return replace(printer, preys=(context.eaten_stock_names.take_one(cursor),))


def _eaten_stocks(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    cursor.expect("preynames", "preys")
    preys = context.eaten_stock_names.take_list(cursor, "areaaggfile", "printfile")
    if cursor.peek().lower() == "printfile":
        cursor.fail("'areaaggfile'", ": 'printfile' comes after the aggregation files")
    return replace(printer, preys=preys)


def _preys(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    cursor.expect("preynames", "preys")
    return replace(printer, preys=context.prey_names.take_list(cursor, "areaaggfile"))


def _predators(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    cursor.expect("predatornames", "predators")
    predators = context.predator_names.take_list(cursor, "preynames", "preys", "areaaggfile")
    return replace(printer, predators=predators)


def _components(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    components = context.component_names.take_list(cursor.expect("likelihood"), "printfile")
    return replace(printer, components=components)


def _scale(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    scale = cursor.number("'scale'") if cursor.accept("scale") else 1.0
    if scale < 1e-10:
        context.report.warn(cursor.last, "ignored", "'scale' must be positive: using 1")
        return printer
    return replace(printer, scale=scale)


def _unused_areas(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    if cursor.accept("areaaggfile"):
        context.report.warn(cursor.last, "ignored", f"{printer.type} ignores 'areaaggfile'")
        cursor.word("the name of a file")
    return printer


def _areas(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    return replace(printer, areas=area_file(context, cursor.expect("areaaggfile")))


def _ages_and_lengths(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    ages = age_file(context, cursor.expect("ageaggfile"))
    lengths = length_file(context, cursor.expect("lenaggfile"))
    own = [links.prey_grid(context, prey) for prey in printer.preys]
    own += [stock.grid for index in printer.stocks if (stock := context.stocks[index])]
    for grid in own:
        grids.require_convertible(context.report, grid, lengths, cursor.last)
    return replace(printer, ages=ages, lengths=lengths)


def _lengths(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    """Of the preys if there are any, and else of the predators."""
    keyword = "preylenaggfile" if printer.type == "predatorprinter" else "lenaggfile"
    lengths = length_file(context, cursor.expect(keyword))
    own = [links.prey_grid(context, prey) for prey in printer.preys]
    for grid in own or [links.predator_grid(context, index) for index in printer.predators]:
        grids.require_nested(context.report, grid, lengths, cursor.last)
    return replace(printer, lengths=lengths)


def _predator_lengths(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    lengths = length_file(context, cursor.expect("predlenaggfile"))
    for predator in printer.predators:
        own = links.predator_grid(context, predator)
        grids.require_nested(context.report, own, lengths, cursor.last)
    return replace(printer, predator_lengths=lengths)


def _biomass(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    return replace(printer, biomass=cursor.option("biomass", default=True))


def _file(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    name = cursor.expect("printfile").word("the name of a file")
    return replace(printer, file=posixpath.normpath(name.replace("\\", "/")))


def _schedule(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    given = cursor.accept("precision")
    precision = cursor.whole("'precision'", 0, limits.PRECISION) if given else None
    at_start = cursor.option("printatstart")
    steps = _steps(context, cursor.expect("yearsandsteps"))
    if not steps:
        message = "none of these dates lies within the model's time, so nothing is printed"
        context.report.warn(cursor.last, "ignored", message)
    return replace(printer, precision=precision, at_start=at_start, steps=steps)


def _unused_schedule(context: Context, cursor: Cursor, printer: Printer) -> Printer:
    if cursor.accept("yearsandsteps"):
        context.report.warn(cursor.last, "ignored", f"{printer.type} ignores 'yearsandsteps'")
        _steps(context, cursor)
    return printer


def _steps(context: Context, cursor: Cursor) -> tuple[int, ...]:
    dates = set()
    while not cursor.done:
        year = None if cursor.accept("all") else cursor.whole("the year (or 'all')")
        dates.add((year, None if cursor.accept("all") else cursor.whole("the step (or 'all')")))
    every = map(context.time.date, range(context.time.step_count))
    return tuple(
        index
        for index, (year, step) in enumerate(every)
        if dates & {(year, step), (year, None), (None, step), (None, None)}
    )


_TIMED = (_file, _schedule)
_PARTS: dict[str, tuple[_Part, ...]] = {
    "stockprinter": (_stocks, _areas, _ages_and_lengths, *_TIMED),
    "stockstdprinter": (_stock, _scale, _unused_areas, *_TIMED),
    "stockfullprinter": (_stock, _unused_areas, *_TIMED),
    "stockpreyprinter": (_eaten_stocks, _areas, _ages_and_lengths, *_TIMED),
    "stockpreyfullprinter": (_eaten_stock, _unused_areas, *_TIMED),
    "predatorprinter": (_predators, _preys, _areas, _predator_lengths, _lengths, _biomass, *_TIMED),
    "predatorpreyprinter": (_predators, _eaten_stocks, _areas, _ages_and_lengths, *_TIMED),
    "predatoroverprinter": (_predators, _areas, _lengths, *_TIMED),
    "preyoverprinter": (_preys, _areas, _lengths, *_TIMED),
    "likelihoodprinter": (_components, _file, _unused_schedule),
    "likelihoodsummaryprinter": (_file,),
}


def read_printer(context: Context, cursor: Cursor) -> Printer:
    where = cursor.where
    printer = Printer(cursor.expect("type").choice("type of printer", _PARTS), "", where)
    for part in _PARTS[printer.type]:
        printer = part(context, cursor, printer)
    cursor.finish()
    groupings = (printer.areas, printer.ages, printer.lengths, printer.predator_lengths)
    rows = math.prod(len(groups) for groups in groupings if groups)
    check_size(where, "the printer", steps=max(len(printer.steps), 1), rows_a_step=rows)
    return printer
