"""What several likelihood components read alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from paramin_core.errors import Where
from paramin_core.gadget import grids
from paramin_core.gadget.arithmetic import TINY
from paramin_core.gadget.read import links
from paramin_core.gadget.read.context import Context, check_size
from paramin_core.gadget.read.groups import age_file, area_file, length_file
from paramin_core.gadget.spec import Groups, LengthGrid, Rows
from paramin_core.gadget.spec.frame import Indices
from paramin_core.gadget.text.cursor import Cursor
from paramin_core.gadget.text.tables import Table, report_dropped
from paramin_core.text.words import quoted


class Head(TypedDict):
    """The fields that every component has."""

    name: str
    type: str
    weight: float
    where: Where


@dataclass(frozen=True)
class Labels:
    """What a column of a data file may hold."""

    labels: Sequence[str]
    listed_in: str

    @classmethod
    def of(cls, groups: Groups | LengthGrid) -> "Labels":
        return cls(groups.labels, groups.where.file)


def epsilon(cursor: Cursor, default: float = 10.0) -> float:
    if not cursor.accept("epsilon", "minimumprobability"):
        return default
    value = cursor.number("'epsilon'")
    if value < TINY:
        cursor.report.warn(cursor.last, "ignored", f"'epsilon' must be positive: using {default:g}")
        return default
    return value


def areas(context: Context, cursor: Cursor) -> Groups:
    return area_file(context, cursor.expect("areaaggfile"))


def ages(context: Context, cursor: Cursor) -> Groups:
    return age_file(context, cursor.expect("ageaggfile"))


def lengths(context: Context, cursor: Cursor) -> LengthGrid:
    return length_file(context, cursor.expect("lenaggfile"))


def fleets_and_stocks(
    context: Context, cursor: Cursor, *until: str
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    fleets = context.fleet_names.take_list(cursor.expect("fleetnames"), "stocknames")
    return fleets, context.eaten_stock_names.take_list(cursor.expect("stocknames"), *until)


def require_catch_grids(
    context: Context, stocks: Iterable[int], lengths: LengthGrid, where: Where
) -> None:
    for index in stocks:
        grids.require_convertible(context.report, links.prey_grid(context, index), lengths, where)


def require_stock_grids(
    context: Context, stocks: Iterable[int], lengths: LengthGrid, where: Where
) -> None:
    for index in stocks:
        if stock := context.stocks[index]:
            grids.require_convertible(context.report, stock.grid, lengths, where)


def read_data(
    context: Context,
    head: Head,
    at_name: Cursor,
    columns: str,
    labels: Mapping[str, Labels],
    refine: Callable[[Table, Indices], None] | None = None,
) -> Rows:
    """The columns are year, step, the labels (with "area"), and values.

    `refine` may drop more rows, given the table and its steps.
    """
    table = Table(context.open(at_name.copy()).source, context.report, columns.split())
    steps = table.steps(context.time)
    found = {name: table.labels(name, own.labels, own.listed_in) for name, own in labels.items()}
    values = [table.numbers(c) for c in table.columns if c not in ("year", "step", *labels)]
    if refine:
        refine(table, steps)
    report_dropped(context.report, quoted(head["name"]), table.dropped)
    kept = table.kept
    area = found.pop("area")
    rows = Rows(
        step=steps[kept],
        area=area[kept],
        labels=np.array(list(found.values()), np.int64).reshape(len(found), len(kept)).T[kept],
        values=np.column_stack(values)[kept],
        line=table.line[kept],
        where=table.where,
    )
    extents = {f"{name}_labels": len(own.labels) for name, own in labels.items() if name != "tagid"}
    check_size(
        head["where"], quoted(head["name"]), steps=max(len(rows.sampled_steps), 1), **extents
    )
    return rows
