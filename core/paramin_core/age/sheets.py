"""CSV tables, however a spreadsheet saved them."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paramin_core.age import numerals
from paramin_core.errors import ModelError, Where
from paramin_core.native.table import Floats, Floats2, Ints
from paramin_core.text import words
from paramin_core.text.files import Source
from paramin_core.text.report import Report

_DELIMITERS = (",", ";", "\t", "|", " ")
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
_NUMBERED = re.compile(r"(?:age|length|[axl])?[_.]?([0-9].*?)\+?")
_TOTALS = ("total", "totals", "sum")

_Row = tuple[int, list[str]]


@dataclass(frozen=True, eq=False)
class Sheet:
    """Named columns, and a block of columns headed by ages or lengths. NaN is a missing value."""

    heading: Where
    lines: Ints
    columns: dict[str, Floats]
    numbered: Ints  # increasing
    block: Floats2  # [row, numbered column]

    def error(self, row: int, message: str) -> ModelError:
        return ModelError.at(Where(self.heading.file, int(self.lines[row])), message)

    def kept(self, rows: np.ndarray | np.bool_) -> "Sheet":
        if not len(self.lines[rows]):
            raise ModelError.at(self.heading, "no row holds an observation")
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Sheet(self.heading, self.lines[rows], columns, self.numbered, self.block[rows])

    def require(self, is_valid: np.ndarray | np.bool_, values: np.ndarray, expected: str) -> None:
        """Refuse the first row with a value that is not valid."""
        for cell in np.argwhere(~is_valid)[:1]:
            value = values[tuple(cell)]
            found = "nothing" if np.isnan(value) else f"{value:.10g}"
            column = f" in the column {self.numbered[cell[1]]}" if len(cell) > 1 else ""
            raise self.error(cell[0], f"expected {expected}{column}, found {found}")

    def amounts(self, name: str, *, positive: bool = False) -> Floats:
        values = self.columns[name]
        least = "above 0" if positive else "of at least 0"
        self.require(values > 0 if positive else values >= 0, values, f"{name!r} {least}")
        return values

    def shares(self, name: str) -> Floats:
        values = self.amounts(name)
        self.require(values <= 1, values, f"{name!r} of at most 1")
        return values

    def whole(self, name: str, within: range = range(10_000), why: str = "") -> Ints:
        values = self.columns[name]
        is_valid = (values >= within[0]) & (values <= within[-1]) & (values == np.round(values))
        expected = f"a whole {name!r} from {within[0]} to {within[-1]}"
        self.require(is_valid, values, f"{expected} ({why})" if why else expected)
        return values.astype(np.int64)

    def refuse_repeats(self, *names: str) -> None:
        seen: dict[tuple[float, ...], int] = {}
        for row, key in enumerate(zip(*(self.columns[name] for name in names), strict=True)):
            if seen.setdefault(key, row) != row:
                label = ", ".join(f"{n} {value:g}" for n, value in zip(names, key, strict=True))
                raise self.error(row, f"{label} is already given on line {self.lines[seen[key]]}")


def read_sheet(
    source: Source,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    has_block: bool = False,
    decimal: str | None = None,
    report: Report,
) -> Sheet:
    """The heading is the first row that names the required columns. Titles may precede it."""
    delimiter, (line, heading), rows = _find_heading(source, required)
    where = Where(source.name, line)
    rows = [row for row in rows if row[1] != heading and _is_data(row, source.name, report)]
    if not rows:
        raise ModelError.at(where, "no row of data follows the heading")
    _check_widths(rows, heading, where)
    for position in (position for position, text in enumerate(heading) if not text):
        if any(any(row[position:][:1]) for _, row in rows):
            report.warn(where, "ignored", f"column {position + 1} has no heading, and is not used")
    used = _used_columns(heading, where, (*required, *optional), has_block, report)
    cells = [
        (Where(source.name, line), [row[i] if i < len(row) else "" for i in used.values()])
        for line, row in rows
    ]
    decimal = decimal or _decimal_mark(cells, delimiter)
    values = np.array([[_number(text, decimal, at) for text in row] for at, row in cells])
    by_column = dict(zip(used, values.T.copy(), strict=True))
    numbered = sorted(key for key in used if isinstance(key, int))
    if has_block and not numbered:
        raise ModelError.at(where, "expected columns headed by ages or lengths, found none")
    return Sheet(
        heading=where,
        lines=np.array([line for line, _ in rows]),
        columns={key: column for key, column in by_column.items() if isinstance(key, str)},
        numbered=np.array(numbered, dtype=np.int64),
        block=np.array([by_column[key] for key in numbered]).reshape(-1, len(rows)).T.copy(),
    )


def _name(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", _UNIT.sub("", text).lstrip("# ").lower())


def _split(source: Source, delimiter: str) -> list[_Row]:
    text = source.text.replace("\t", " ") if delimiter == " " else source.text
    plain = unicodedata.normalize("NFKC", text)  # for full-width digits and narrow spaces
    lines = (line.strip(" \n") + "\n" for line in io.StringIO(plain))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            # A leading apostrophe is how a spreadsheet marks a number that it keeps as text.
            rows.append((start, [cell.strip().strip("'") for cell in cells]))
            start = reader.line_num + 1
    except csv.Error as error:
        raise ModelError.at(Where(source.name, start), f"this is not CSV: {error}") from None
    return [row for row in rows if any(row[1])]


def _find_heading(source: Source, required: Sequence[str]) -> tuple[str, _Row, list[_Row]]:
    """Of the rows that name the most columns, the first with numbers under it: a title has none."""
    candidates = []
    for delimiter in _DELIMITERS:
        rows = _split(source, delimiter)
        for position, (line, cells) in enumerate(rows):
            names = [_name(cell) for cell in cells]
            if columns := [names.index(name) for name in required if name in names]:
                below = rows[position + 1][1] if position + 1 < len(rows) else []
                has_number = any(map(numerals.is_number, below[columns[0] :][:1]))
                has_number &= not set(required) & set(map(_name, below))
                rank = (-len(columns), not has_number, len(cells) < 2, line)
                candidates.append((rank, delimiter, position, rows))
    expected = f"expected a heading with {words.listed(required)}"
    if not candidates:
        raise ModelError.at(Where(source.name, 1), expected)
    rank, delimiter, position, rows = min(candidates, key=lambda candidate: candidate[0])
    if -rank[0] < len(required):
        line, cells = rows[position]
        raise ModelError.at(Where(source.name, line), f"{expected}, found {words.listed(cells)}")
    return delimiter, rows[position], rows[position + 1 :]


def _is_data(row: _Row, file: str, report: Report) -> bool:
    line, filled = row[0], [cell for cell in row[1] if cell]
    if filled[0].startswith("#") and not numerals.is_missing(filled[0]):
        return False
    is_note = not any(re.match(r"[-+.,]*[0-9]", cell) for cell in filled)
    if is_note or _name(filled[0]).rstrip(":") in _TOTALS:
        message = f"the row that starts {words.quoted(filled[0])} is not data, and is left out"
        report.warn(Where(file, line), "dropped-rows", message)
        return False
    return True


def _check_widths(rows: list[_Row], heading: list[str], where: Where) -> None:
    """A row that is too long or too short has probably slipped sideways."""
    width = max(index for index, cell in enumerate(heading) if cell) + 1
    for line, cells in rows:
        if len(cells) < width or any(cells[width:]):
            message = f"expected {width} cells, as on line {where.line}, found {len(cells)}"
            raise ModelError.at(Where(where.file, line), message)


def _used_columns(
    heading: list[str], where: Where, names: Sequence[str], has_block: bool, report: Report
) -> dict[str | int, int]:
    used: dict[str | int, int] = {}
    for position, text in enumerate(heading):
        numbered = _NUMBERED.fullmatch(_name(text)) if has_block else None
        number = words.whole_number(numbered[1].replace(",", ".")) if numbered else None
        key = _name(text) if number is None else number
        if key in used:
            raise ModelError.at(where, f"the column {words.quoted(text)} appears twice")
        if isinstance(key, int) or key in names:
            used[key] = position
        elif text:
            message = f"the column {words.quoted(text)} is not used{words.suggestion(key, names)}"
            report.warn(where, "ignored", message)
    return used


def _decimal_mark(cells: list[tuple[Where, list[str]]], delimiter: str) -> str:
    if marks := numerals.marks_in_use(text for _, row in cells for text in row):
        return marks[0]
    usual, other = (",", ".") if delimiter == ";" else (".", ",")
    for where, row in cells:
        for text in row:
            if numerals.is_ambiguous(text, other):
                raise ModelError.at(
                    where,
                    f"the {other!r} in {words.quoted(text)} may mark decimals or thousands: "
                    """say which with decimal = "." or decimal = "," in the model's TOML file""",
                )
    return usual


def _number(text: str, decimal: str, where: Where) -> float:
    if numerals.is_missing(text):
        return np.nan
    value = numerals.parse(text, decimal)
    if value is None:
        raise ModelError.at(
            where,
            f"expected a number, with {decimal!r} as this file's decimal mark, "
            f"found {words.quoted(text)}",
        )
    return value
