"""Tables of data, one row a line, and the count of the rows that are dropped."""

import copy
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from paramin_core.errors import ModelError, Where
from paramin_core.gadget.spec.frame import Floats, Indices, Time
from paramin_core.gadget.text.cursor import Cursor, report_heading
from paramin_core.text import words
from paramin_core.text.files import Source
from paramin_core.text.report import Report
from paramin_core.text.words import quoted

T = TypeVar("T")

OUTSIDE_RUN = "dated outside the model's time"

_NOT_NUMERIC = re.compile(r"[^-+.0-9eE]")


@dataclass(frozen=True)
class Dropped:
    reason: str
    count: int
    first: Where


def _wrong_width(source: Source, line: int, columns: Sequence[str], found: int) -> str:
    hint = source.separator_hint(line) if found < len(columns) else ""
    return f"expected {len(columns)} columns ({' '.join(columns)}), found {found}{hint}"


def _no_rows(where: Where, columns: Sequence[str]) -> ModelError:
    return ModelError.at(where, f"expected rows of '{' '.join(columns)}', but there are none")


def report_dropped(report: Report, owner: str, dropped: Sequence[Dropped]) -> None:
    for group in dropped:
        which = "this row" if group.count == 1 else f"{group.count:,} rows, starting here"
        report.warn(group.first, "dropped-rows", f"{owner} drops {which}: {group.reason}")


class Table:
    """Plain numbers and labels, read a column at a time for speed."""

    def __init__(
        self, source: Source, report: Report, columns: Sequence[str], start: int = 0
    ) -> None:
        """The table starts after `start` words of the file."""
        self.source, self.report, self.columns = source, report, list(columns)
        self.where = Where(source.name)
        lines = self._lines_from(start)
        widths = np.fromiter(map(len, map(str.split, lines)), np.int64, len(lines))
        filled = np.flatnonzero(widths)
        if len(filled) > 1 and words.is_heading(names := lines[filled[0]].split()):
            report_heading(report, Where(source.name, int(filled[0]) + 1), names, columns)
            filled = filled[1:]
        if not len(filled):
            raise _no_rows(self.where, columns)
        fits = widths[filled] == len(columns)
        self._report_widths(filled[~fits] + 1, widths[filled][~fits])
        self._cells = " ".join([lines[at] for at in filled[fits].tolist()]).split()
        self.line: Indices = filled[fits] + 1
        self.kept = np.ones(len(self.line), dtype=bool)
        self.dropped: list[Dropped] = []

    def place(self, row: int) -> Where:
        return Where(self.source.name, int(self.line[row]))

    def words(self, column: str) -> list[str]:
        return self._cells[self.columns.index(column) :: len(self.columns)]

    def numbers(self, column: str) -> Floats:
        cells = self.words(column)
        if not _NOT_NUMERIC.search("".join(cells)):
            try:
                values = np.fromiter(map(float, cells), np.float64, len(cells))
            except ValueError:
                pass
            else:
                if np.isfinite(values).all():
                    return values
        return self._converted(column, words.number, "a number")

    def wholes(self, column: str) -> Indices:
        return self._converted(column, words.whole_number, "a whole number").astype(np.int64)

    def steps(self, time: Time) -> Indices:
        """Steps of the run, dropping the rows outside it. Without a step column, step 1."""
        years = self.wholes("year") - time.first_year
        of_year = self.wholes("step") if "step" in self.columns else np.ones_like(years)
        steps = years * time.steps_per_year + of_year - time.first_step
        in_year = (of_year >= 1) & (of_year <= time.steps_per_year)
        self.drop(~in_year, f"a year has only steps 1 to {time.steps_per_year}")
        self.drop((steps < 0) | (steps >= time.step_count), OUTSIDE_RUN)
        return steps

    def lookup(self, column: str, labels: Sequence[str]) -> Indices:
        """The position of each cell among some labels, or -1."""
        position = {label.lower(): index for index, label in enumerate(labels)}
        cells = self.words(column)
        by_spelling = {cell: position.get(cell.lower(), -1) for cell in set(cells)}
        return np.fromiter(map(by_spelling.__getitem__, cells), np.int64, len(cells))

    def labels(self, column: str, labels: Sequence[str], listed_in: str) -> Indices:
        """As `lookup`, dropping the rows with another label."""
        found = self.lookup(column, labels)
        unknown = self.kept & (found < 0)
        if not labels:  # they could not be read, which has been reported
            self.kept[:] = False
        elif unknown.any():
            cells = self.words(column)
            spellings = list(dict.fromkeys(cells[row] for row in np.flatnonzero(unknown).tolist()))
            # age12 is no slip for age2: labels that differ in their digits are other groups.
            digits = re.findall("[0-9]+", spellings[0])
            alike = (label for label in labels if re.findall("[0-9]+", label) == digits)
            hint = words.suggestion(spellings[0], alike) if len(spellings) == 1 else ""
            which = words.listed(spellings, 3)
            self.drop(unknown, f"{listed_in} has no {column} {which}{hint}")
        return found

    def split_by(self, column: str) -> dict[str, "Table"]:
        """A table for each word in a column, by its lower case."""
        rows: dict[str, list[int]] = {}
        for row, cell in enumerate(self.words(column)):
            rows.setdefault(cell.lower(), []).append(row)
        return {key: self._part(own) for key, own in rows.items()}

    def _part(self, rows: list[int]) -> "Table":
        part, width = copy.copy(self), len(self.columns)
        part._cells = [cell for at in rows for cell in self._cells[at * width : (at + 1) * width]]
        part.line, part.kept, part.dropped = self.line[rows], self.kept[rows], []
        return part

    def drop(self, rows: NDArray[np.bool_], reason: str) -> None:
        newly = np.flatnonzero(rows & self.kept)
        if len(newly):
            self.dropped.append(Dropped(reason, len(newly), self.place(newly[0])))
            self.kept[newly] = False

    def _lines_from(self, start: int) -> list[str]:
        if not start:
            return self.source.lines
        all_words, numbers = self.source.words
        line = numbers[start - 1]
        rest = all_words[start : start + numbers[start:].count(line)]
        return [""] * (line - 1) + [" ".join(rest)] + self.source.lines[line:]

    def _report_widths(self, lines: Indices, widths: Indices) -> None:
        if len(lines):
            line, width = int(lines[0]), int(widths[0])
            message = _wrong_width(self.source, line, self.columns, width)
            if len(lines) > 1:
                message += f" (and {words.counted(len(lines) - 1, 'later row')} likewise)"
            self.report.error(Where(self.source.name, line), message)

    def _converted(self, column: str, convert: Callable[[str], float | None], kind: str) -> Floats:
        cells = self.words(column)
        by_spelling = {cell: convert(cell) for cell in set(cells)}
        values = np.array([by_spelling[cell] for cell in cells], dtype=np.float64)
        bad = np.flatnonzero(np.isnan(values))
        for row in bad.tolist():
            if self.report.is_full(self.source.name):
                break
            message = words.not_a_number(cells[row], f"{kind} under {quoted(column)}")
            self.report.error(self.place(row), message)
        self.kept[bad] = False
        values[bad] = 0
        return values


@dataclass(frozen=True)
class Row:
    cells: dict[str, str]
    where: Where

    def whole(self, column: str) -> int:
        value = words.whole_number(self.cells[column])
        if value is None:
            raise self._bad(column, "a whole number")
        return value

    def number(self, column: str) -> float:
        value = words.number(self.cells[column])
        if value is None:
            raise self._bad(column, "a plain number")
        return value

    def _bad(self, column: str, kind: str) -> ModelError:
        expected = f"{kind} under {quoted(column)}"
        return ModelError.at(self.where, words.not_a_number(self.cells[column], expected))


class DropRow(Exception):
    """Raised, with the reason, by the reader of a row that takes no part in the model."""


def read_each_row(
    cursor: Cursor, columns: Sequence[str], owner: str, read: Callable[[Row], T]
) -> list[T]:
    """A table whose cells may be formulas. One bad row does not hide the next."""
    kept: list[T] = []
    dropped: dict[str, Dropped] = {}
    for row in _rows(cursor, columns):
        try:
            kept.append(read(row))
        except ModelError as error:
            cursor.report.note(error)
        except DropRow as drop:
            so_far = dropped.get(str(drop), Dropped(str(drop), 0, row.where))
            dropped[str(drop)] = Dropped(so_far.reason, so_far.count + 1, so_far.first)
    report_dropped(cursor.report, owner, list(dropped.values()))
    return kept


def _rows(cursor: Cursor, columns: Sequence[str]) -> Iterator[Row]:
    report = cursor.report
    cursor.skip_heading(columns)
    if cursor.done:
        raise _no_rows(cursor.where, columns)
    while not cursor.done and not report.is_full(cursor.source.name):
        where = cursor.where
        cells = report.attempt(lambda: _cells(cursor))
        if cells is None:
            while not cursor.at_line_start:
                cursor.word("")
        elif len(cells) == len(columns):
            yield Row(dict(zip(columns, cells, strict=True)), where)
        else:
            report.error(where, _wrong_width(cursor.source, where.line, columns, len(cells)))


def _cells(cursor: Cursor) -> list[str]:
    cells = [cursor.field("a value")]
    while not cursor.at_line_start:
        cells.append(cursor.field("a value"))
    return cells
