"""What a study found: tidy tables for files, and a summary for the screen."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from paramin.storage import files

Cell = str | int | float

_STARTS_A_FORMULA = ("=", "+", "-", "@")
#: Matches the apostrophe that `cell_text` puts before such a name.
GUARD = r"^'(?=\s*[=+@-])"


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


def write_files(folder: Path, contents: Mapping[str, Table | str]) -> None:
    for name, content in contents.items():
        delimiter = "\t" if name.endswith(".tsv") else ","
        text = content if isinstance(content, str) else content.text(delimiter)
        files.update(folder / name, text.encode(errors="surrogateescape"))


def relative_change(value: float, reference: float) -> float:
    return (value - reference) / abs(reference) if reference else math.nan


def cell_text(cell: Cell) -> str:
    """For a file. A spreadsheet takes no name for a formula."""
    if isinstance(cell, str):
        text = "".join(c if c.isprintable() else " " for c in cell)
        return f"'{text}" if text.lstrip().startswith(_STARTS_A_FORMULA) else text
    if isinstance(cell, int | np.integer):
        return str(cell)
    return "" if math.isnan(cell) else repr(float(cell))
