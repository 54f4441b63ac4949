"""The time file and the area file."""

import numpy as np

from paramin_core import limits
from paramin_core.errors import ModelError, Notice, Where
from paramin_core.gadget.read import values
from paramin_core.gadget.read.context import Context, area_numbers
from paramin_core.gadget.spec import Areas, Time
from paramin_core.gadget.spec.frame import Floats, Indices
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table
from paramin_core.text.words import counted


def read_time(cursor: Cursor) -> Time:
    where = cursor.where
    first_year = cursor.whole_after("firstyear")
    first_step, first_at = cursor.whole_after("firststep", 1), cursor.last
    last_year, last_year_at = cursor.whole_after("lastyear"), cursor.last
    last_step, last_at = cursor.whole_after("laststep", 1), cursor.last
    count = cursor.whole_after("notimesteps", 1, limits.STEPS_PER_YEAR)
    lengths = tuple(cursor.number(f"the length of step {n + 1} of {count}") for n in range(count))
    if min(lengths) < 0 or not (1e-20 < sum(lengths) < 1e20 or np.isnan(sum(lengths))):
        raise ModelError.at(cursor.last, "the lengths of the steps must be positive")
    if abs(sum(lengths) - 12) > 1e-9:
        message = f"the steps add up to {sum(lengths):g} months, not 12"
        cursor.report.warn(cursor.last, "data", message)
    substeps = (1,) * count
    if cursor.accept("nrofsubsteps"):
        substeps = tuple(cursor.whole("'nrofsubsteps'", 1, limits.SUBSTEPS) for _ in range(count))
    cursor.report.attempt(cursor.finish)

    for step, at in ((first_step, first_at), (last_step, last_at)):
        if step > count:
            raise ModelError.at(at, f"there is no step {step}: 'notimesteps' gives a year {count}")
    time = Time(first_year, first_step, last_year, last_step, lengths, substeps, where)
    if time.step_count < 1:
        raise ModelError.at(last_year_at, "the model ends before it starts")
    if time.step_count > limits.STEPS:
        message = f"the model has {time.step_count:,} steps, past the limit of {limits.STEPS:,}"
        raise ModelError.at(last_year_at, message)
    return time


def read_areas(context: Context, cursor: Cursor) -> tuple[Areas, list[Notice]]:
    """Also returns the notices that matter only if some stock depends on temperature."""
    where = cursor.where
    numbers = area_numbers(cursor.expect("areas"), least=0)
    if len(set(numbers)) < len(numbers):
        raise ModelError.at(where, "an area is listed twice")
    if len(numbers) > limits.AREAS:
        raise ModelError.at(where, f"{len(numbers):,} areas are past the limit of {limits.AREAS}")
    if context.time.step_count * len(numbers) > limits.STEPS_TIMES_AREAS:
        size = f"{context.time.step_count:,} steps x {len(numbers)} areas"
        raise ModelError.at(where, f"{size} are past the limit of {limits.STEPS_TIMES_AREAS:,}")
    context.area_index = {number: index for index, number in enumerate(numbers)}
    sizes = values.formulas(context, cursor.expect("size"), "'size'", len(numbers))
    cursor.expect("temperature")
    read = context.report.attempt(lambda: _temperature(context, cursor))
    temperature, notices = read or (np.empty((0, 0)), [])
    return Areas(tuple(numbers), sizes, temperature, where), notices


def _temperature(context: Context, cursor: Cursor) -> tuple[Floats, list[Notice]]:
    columns = ("year", "step", "area", "temperature")
    table = Table(cursor.source, context.report, columns, cursor.words_taken)
    steps = table.steps(context.time)
    areas = np.array([context.area_index.get(n, -1) for n in table.wholes("area").tolist()], int)
    readings = table.numbers("temperature")
    stored_at = np.full_like(steps, -1)
    stored_at[table.kept] = _gadget_slots(steps[table.kept])
    table.drop(areas < 0, "the area is not among 'areas'")

    shape = (context.time.step_count, len(context.area_index))
    meant, stored = np.full(shape, np.nan), np.zeros(shape)
    meant[steps[table.kept], areas[table.kept]] = readings[table.kept]
    used = table.kept & (stored_at >= 0)
    stored[stored_at[used], areas[used]] = readings[used]

    notices = [
        Notice(rows.first, f"{counted(rows.count, 'row')} dropped: {rows.reason}", "dropped-rows")
        for rows in table.dropped
    ]
    where = Where(cursor.source.name, cursor.last.line)
    if gaps := int(np.isnan(meant).sum()):
        message = f"the table lacks {counted(gaps, 'temperature')}, one per step and area"
        notices.append(Notice(where, message, "data"))
    if wrong := int((np.nan_to_num(meant) != stored).sum()):
        message = (
            "Gadget takes temperatures in order of appearance, and one step early in every area "
            f"but the first, which changes {counted(wrong, 'value')}; Paramin does the same"
        )
        notices.append(Notice(where, message, "gadget-bug"))
    return stored, notices


def _gadget_slots(steps: Indices) -> Indices:
    """Gadget numbers dates as they first appear, and stores a repeated date one step early."""
    _, first_rows, date_of_row = np.unique(steps, return_index=True, return_inverse=True)
    slots = np.argsort(np.argsort(first_rows))[date_of_row] - 1
    slots[first_rows] += 1
    return slots
