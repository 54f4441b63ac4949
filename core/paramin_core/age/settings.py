"""A model's TOML file, with errors that give the line."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from paramin_core.age.sheets import Sheet, read_sheet
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.text import words
from paramin_core.gadget.text.files import Files, Source, read_single
from paramin_core.gadget.text.report import Report


@dataclass
class Reading:
    """What all sections of one file share."""

    source: Source
    files: Files
    report: Report = field(default_factory=Report)
    decimal: str | None = None


class Section:
    """A TOML table. It remembers which keys were asked for, so that no misspelt one is missed."""

    def __init__(self, values: dict[str, Any], reading: Reading, path: tuple[str, ...] = ()):
        self.values, self.reading, self.path = values, reading, path
        self._known: set[str] = set()
        self._sections: list[Section] = []

    def __contains__(self, key: str) -> bool:
        self._known.add(key)
        return key in self.values

    def where(self, key: str = "") -> Where:
        """tomllib keeps no places, so this looks for the table's heading and then the key."""
        source, line = self.reading.source, 0
        lines = source.text.split("\n")
        patterns = [rf"\s*\[.*\b{re.escape(self.path[-1])}\b"] if self.path else []
        for pattern in [*patterns, *([rf"[\s\[\"']*{re.escape(key)}\b"] if key else [])]:
            found = (n for n, text in enumerate(lines, 1) if n > line and re.match(pattern, text))
            line = next(found, line)
        return Where(source.name, line)

    def error(self, key: str, message: str) -> ModelError:
        return ModelError.at(self.where(key), message)

    def unexpected(self, key: str, expected: str) -> ModelError:
        found = words.quoted(str(self.values[key]))
        return self.error(key, f"expected {expected} for {key!r}, found {found}")

    def get(self, key: str, default: Any = None) -> Any:
        if key in self or default is not None:
            return self.values.get(key, default)
        near = words.nearest(key, self.values.keys() - self._known)
        hint = f" (is {words.quoted(near)} a misspelling of it?)" if near else ""
        raise self.error(near or "", f"the key {'.'.join((*self.path, key))!r} is missing{hint}")

    def number(
        self, key: str, default: float | None = None, least: float = 0.0, most: float = math.inf
    ) -> float:
        value = self.get(key, default)
        if not (_is_number(value) and least <= value <= most):
            limits = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
            raise self.unexpected(key, f"a number {limits}")
        return float(value)

    def positive(self, key: str, default: float | None = None) -> float:
        value = self.get(key, default)
        if not (_is_number(value) and value > 0):
            raise self.unexpected(key, "a number above 0")
        return float(value)

    def whole(self, key: str, within: range, default: int | None = None) -> int:
        value = self.get(key, default)
        if type(value) is not int or value not in within:
            raise self.unexpected(key, f"a whole number from {within[0]} to {within[-1]}")
        return value

    def numbers(self, key: str, count: int, default: list[float] | None = None) -> list[float]:
        values = self.get(key, default)
        is_list = isinstance(values, list) and len(values) == count
        if not (is_list and all(_is_number(value) and value >= 0 for value in values)):
            raise self.unexpected(key, f"a list of {count} numbers, none negative,")
        return [float(value) for value in values]

    def span(self, key: str, most: int = 300) -> range:
        first, last = self.numbers(key, 2)
        if not (first.is_integer() and last.is_integer() and first < last <= most):
            raise self.unexpected(key, f"[first, last], whole, increasing and at most {most},")
        return range(int(first), int(last) + 1)

    def choice(self, key: str, options: Sequence[Any], default: Any = None) -> Any:
        value = self.get(key, default)
        if value not in options:
            raise self.unexpected(key, " or ".join(repr(option).lower() for option in options))
        return value

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not (isinstance(value, str) and value):
            raise self.unexpected(key, "a name in quotes")
        return value

    def section(self, key: str) -> "Section":
        values = self.get(key, {})
        if not isinstance(values, dict):
            raise self.unexpected(key, f"a table, [{'.'.join((*self.path, key))}],")
        self._sections.append(Section(values, self.reading, (*self.path, key)))
        return self._sections[-1]

    def sheet(
        self, key: str, required: Sequence[str], optional: Sequence[str] = (), block: bool = False
    ) -> Sheet:
        reading = self.reading
        source = reading.files.read(self.text(key), self.where(key))
        return read_sheet(
            source,
            required,
            optional,
            has_block=block,
            decimal=reading.decimal,
            report=reading.report,
        )

    def refuse_unknown_keys(self) -> None:
        for key in self.values:
            if key not in self._known:
                hint = words.suggestion(key, self._known)
                raise self.error(key, f"the key {words.quoted(key)} has no meaning here{hint}")
        for section in self._sections:
            section.refuse_unknown_keys()


def read_settings(folder: Path, path: Path) -> Section:
    """Tables that the file names are looked for in `folder`."""
    source, _ = read_single(path)
    try:
        values = tomllib.loads(source.text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        where = Where(source.name, int(line[1]) if line else 0)
        raise ModelError.at(where, f"this is not valid TOML: {error}") from None
    settings = Section(values, Reading(source, Files(folder)))
    if "decimal" in settings:
        settings.reading.decimal = settings.choice("decimal", (".", ","))
    return settings


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300
