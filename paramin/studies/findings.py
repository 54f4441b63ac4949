"""What a study found: tidy tables for files, and a summary for the screen."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from paramin.studies.batch import Outcome, is_cut_short, usable

Cell = str | int | float

_STARTS_A_FORMULA = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    #: Printed above it on the screen.
    title: str = ""

    def text(self, delimiter: str = ",") -> str:
        """With every digit. A missing number is an empty cell."""
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\n")
        writer.writerows([map(cell_text, row) for row in (self.columns, *self.rows)])
        return buffer.getvalue()


@dataclass
class Findings:
    #: By file name.
    files: dict[str, Table | str] = field(default_factory=dict)
    summary: list[Table | str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The fit that stands for the run, if one does.
    result: str = ""

    def add(self, other: "Findings") -> "Findings":
        self.files |= other.files
        self.summary += other.summary
        self.warnings += other.warnings
        self.result = other.result or self.result
        return self


def table(columns: str, rows: Iterable[Sequence[Cell]], title: str = "") -> Table:
    return Table(columns.split(), list(rows), title)


def fit_tables(outcomes: Sequence[Outcome]) -> dict[str, Table | str]:
    """The tables that every study leaves."""
    good = usable(outcomes)
    return {
        "fits.csv": table(
            "fit state evaluations score reason",
            (
                (o.name, _state(o), o.record.evaluations, o.total, o.problem or o.record.reason)
                for o in outcomes
            ),
        ),
        "components.csv": table(
            "fit component weight score",
            (
                (o.name, component.name, component.weight, score)
                for o in good
                for component, score in zip(o.task.setup.components, o.scores, strict=True)
            ),
        ),
        "parameters.csv": table(
            "fit parameter free value",
            (
                (o.name, name, int(o.task.setup.parameters.free[index]), o.point[index])
                for o in good
                for index, name in enumerate(o.task.setup.parameters.names)
            ),
        ),
    }


def relative_change(value: float, reference: float) -> float:
    return (value - reference) / abs(reference) if reference else math.nan


def _state(outcome: Outcome) -> str:
    if outcome.problem:
        return "failed"
    return "cut short" if is_cut_short(outcome.record) else "finished"


def cell_text(cell: Cell) -> str:
    """For a file. A spreadsheet takes no name for a formula."""
    if isinstance(cell, str):
        text = "".join(c if c.isprintable() else " " for c in cell)
        return f"'{text}" if text.lstrip().startswith(_STARTS_A_FORMULA) else text
    if isinstance(cell, int | np.integer):
        return str(cell)
    return "" if math.isnan(cell) else repr(float(cell))
