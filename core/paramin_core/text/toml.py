"""A TOML file, with errors that give the line."""

import copy
import math
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from paramin_core.errors import ModelError, Where
from paramin_core.text import words
from paramin_core.text.files import Source, read_single

_WORD_PROCESSED = re.compile("[\xa0\u2018-\u201e\u202f]")


class Section:
    """A TOML table. It remembers which keys were asked for, so that no misspelt one is missed."""

    def __init__(self, source: Source) -> None:
        """The table that is the whole file."""
        self.source, self.values = source, _parsed(source)
        self.path: tuple[str, ...] = ()
        self._known: set[str] = set()
        self._sections: list[Section] = []

    def __contains__(self, key: str) -> bool:
        self._known.add(key)
        return key in self.values

    def where(self, key: str = "") -> Where:
        """tomllib keeps no places, so this looks for the table's heading and then the key."""
        lines, line = self.source.text.split("\n"), 0
        patterns = [rf"\s*\[.*\b{re.escape(self.path[-1])}\b"] if self.path else []
        for pattern in [*patterns, *([rf"[\s\[\"']*{re.escape(key)}\b"] if key else [])]:
            found = (n for n, text in enumerate(lines, 1) if n > line and re.match(pattern, text))
            line = next(found, line)
        return Where(self.source.name, line)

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

    def section(self, key: str) -> Self:
        values = self.get(key, {})
        if not isinstance(values, dict):
            raise self.unexpected(key, f"a table, [{'.'.join((*self.path, key))}],")
        inner = copy.copy(self)
        inner.values, inner.path = values, (*self.path, key)
        inner._known, inner._sections = set(), []
        self._sections.append(inner)
        return inner

    def refuse_unknown_keys(self) -> None:
        for key in self.values:
            if key not in self._known:
                hint = words.suggestion(key, self._known)
                raise self.error(key, f"the key {words.quoted(key)} has no meaning here{hint}")
        for section in self._sections:
            section.refuse_unknown_keys()


def read_toml(path: Path) -> Section:
    return Section(read_single(path)[0])


def _parsed(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (ValueError, RecursionError) as error:  # the latter from brackets nested without end
        found = re.search(r"at line (\d+)", str(error))
        line = int(found[1]) if found else 0
        message = f"this is not valid TOML: {error}"
        if line and _WORD_PROCESSED.search(source.text.split("\n")[line - 1]):
            message += "; retype this line's curly quotes or non-breaking spaces as plain ones"
        raise ModelError.at(Where(source.name, line), message) from None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300
