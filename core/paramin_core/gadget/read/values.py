"""Formulas, time and stock variables, and named functions."""

from collections.abc import Mapping
from itertools import pairwise

from paramin_core.errors import Where
from paramin_core.gadget.read.context import Context
from paramin_core.gadget.spec import (
    Constant,
    Formula,
    Function,
    StockVariable,
    TimeVariable,
    Variable,
)
from paramin_core.gadget.spec.functions import SELECTIONS, SUITABILITIES
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.formulas import parse_formula
from paramin_core.gadget.text.tables import Row
from paramin_core.text import words
from paramin_core.text.words import quoted

ZERO = Constant(0.0)
ONE = Constant(1.0)

_SUITABILITY_ALIASES = {
    "constsuitfunc": "constant",
    "expsuitfunca": "exponential",
    "expsuitfuncl50": "exponentiall50",
    "newexponentiall50": "exponentiall50",
    "andersensuitfunc": "andersen",
}


def _parse(context: Context, text: str, where: Where) -> Formula:
    return context.report.attempt(lambda: parse_formula(text, where, context.draw)) or ONE


def unrecorded_formula(context: Context, cursor: Cursor, what: str) -> Formula:
    """A formula whose switches the caller records, since Gadget does so in another order."""
    expected = f"a number or a formula for {what}"
    if cursor.done or (cursor.at_line_start and not cursor.values_follow()):
        cursor.fail(expected)
    where = cursor.where
    return _parse(context, cursor.field(expected), where)


def cell_formula(context: Context, row: Row, column: str) -> Formula:
    """Unrecorded, too."""
    return _parse(context, row.cells[column], row.where)


def formula(context: Context, cursor: Cursor, what: str) -> Formula:
    found = unrecorded_formula(context, cursor, what)
    context.use([found])
    return found


def formula_after(context: Context, cursor: Cursor, keyword: str) -> Formula:
    return formula(context, cursor.expect(keyword), quoted(keyword))


def formulas(context: Context, cursor: Cursor, what: str, count: int) -> tuple[Formula, ...]:
    return tuple(formula(context, cursor, _nth(what, n, count)) for n in range(count))


def variable(context: Context, cursor: Cursor, what: str) -> Variable:
    word = cursor.peek()
    if word.startswith(("#", "(")) or words.number(word) is not None:
        return formula(context, cursor, what)
    if word and context.files.find(word):
        return context.read_file(cursor, lambda file: _variable_file(context, file)) or ONE
    if cursor.values_follow() or "#" in word:
        return formula(context, cursor, what)
    expected = f"a number, a formula or the name of a file for {what}"
    if cursor.at_line_start:
        cursor.fail(expected)
    message = words.not_a_number(cursor.word(expected), expected)
    context.report.error(cursor.last, message + ("" if ":" in message else ", and no such file"))
    return ONE


def variables(context: Context, cursor: Cursor, what: str, count: int) -> tuple[Variable, ...]:
    return tuple(variable(context, cursor, _nth(what, n, count)) for n in range(count))


def function(
    context: Context,
    cursor: Cursor,
    kind: str,
    counts: Mapping[str, int],
    aliases: Mapping[str, str] = {},
) -> Function:
    name = cursor.choice(kind, counts, aliases)
    where = cursor.last
    return Function(name, variables(context, cursor, quoted(name), counts[name]), where)


def suitability(context: Context, cursor: Cursor) -> Function:
    return function(context, cursor, "suitability function", SUITABILITIES, _SUITABILITY_ALIASES)


def selection(context: Context, cursor: Cursor, keyword: str) -> Function:
    return function(context, cursor.expect(keyword), keyword, SELECTIONS)


def _nth(what: str, index: int, count: int) -> str:
    return what if count == 1 else f"{what} (value {index + 1} of {count})"


def _variable_file(context: Context, cursor: Cursor) -> Variable:
    where = cursor.where
    cursor.word("a description of the variable")
    if cursor.accept("nrofcoeff") and cursor.whole("'nrofcoeff'") > 0:
        context.report.warn(cursor.last, "ignored", "'nrofcoeff' has no effect")
    multiplier = formula(context, cursor, "'multiplier'") if cursor.accept("multiplier") else ONE
    if cursor.accept("stockdata"):
        biomass = cursor.option("biomass", default=True)
        stocks = context.stock_names.take_list(cursor)
        return StockVariable(multiplier, biomass, tuple(sorted(stocks)), where)
    return _time_variable(context, cursor.expect("timedata", "data"), multiplier, where)


def _time_variable(context: Context, cursor: Cursor, multiplier: Formula, where: Where) -> Variable:
    cursor.skip_heading(("year", "step", "value"))
    rows = []
    while not cursor.done:
        date = cursor.whole("the year"), cursor.whole("the step")
        rows.append((date, cursor.last, formula(context, cursor, "the value")))
    for (earlier, _, _), (later, at, _) in pairwise(rows):
        if later <= earlier:
            context.report.error(at, "the rows of a time variable must be in order of date")
    dated = ((context.time.index(*date), value) for date, _, value in rows)
    within = {step: value for step, value in dated if step is not None}
    if 0 not in within:
        year, step = context.time.date(0)
        message = f"a time variable needs a row for the model's first step, {year} {step}"
        context.report.error(rows[0][1] if rows else where, message)
    return TimeVariable(multiplier, tuple(within), tuple(within.values()), where)
