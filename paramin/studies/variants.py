"""TOML files that list stages or scenarios: named sets of changes."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from paramin.errors import InputError
from paramin.studies.setup import Change

_KEYS = ("name", "fix", "free", "values", "weights")


@dataclass(frozen=True)
class Variant:
    name: str
    #: In the order in which they were written.
    changes: tuple[Change, ...]
    #: The files that it names, by key.
    files: Mapping[str, str]
    where: str


def read_variants(text: str, file: str, noun: str, file_keys: Sequence[str] = ()) -> list[Variant]:
    """Read the `[[noun]]` tables of a file."""
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(f"{file}{':' + line[1] if line else ''}: {error}") from None
    entries = document.pop(noun, None)
    if document or not (isinstance(entries, list) and entries and all(map(_is_table, entries))):
        found = repr(next(iter(document))) if document else "none"
        raise InputError(f"{file}: expected only sections headed [[{noun}]], found {found}")
    variants: dict[str, Variant] = {}
    for number, (entry, section) in enumerate(
        zip(entries, _sections(text, file, noun, len(entries)), strict=True), 1
    ):
        variant = _variant({"name": f"{noun} {number}", **entry}, section, file_keys)
        if variants.setdefault(variant.name, variant) is not variant:
            raise InputError(f"{variant.where}: a second {noun} is named {variant.name!r}")
    return list(variants.values())


@dataclass(frozen=True)
class _Section:
    """Finds the lines of keys, which a TOML parser does not keep."""

    file: str
    lines: Sequence[tuple[int, str]]

    def where(self, *words: str) -> str:
        for word in (*words, ""):
            for number, line in self.lines:
                if word in line.partition("#")[0]:
                    return f"{self.file}:{number}"
        return self.file


def _sections(text: str, file: str, noun: str, count: int) -> list[_Section]:
    lines = list(enumerate(text.split("\n"), 1))
    heads = [number - 1 for number, line in lines if re.match(rf"\s*\[\[\s*{noun}\s*]]", line)]
    if len(heads) != count:
        return [_Section(file, lines)] * count
    return [_Section(file, lines[a:b]) for a, b in zip(heads, [*heads[1:], None], strict=True)]


def _variant(entry: dict[str, Any], section: _Section, file_keys: Sequence[str]) -> Variant:
    changes: list[Change] = []
    for key, value in entry.items():
        where = section.where(key)
        if key in ("name", *file_keys):
            if not (
                isinstance(value, str) and value.strip() and "".join(value.split()).isprintable()
            ):
                raise InputError(f"{where}: expected {key} to be a line of text, found {value!r}")
        elif key in ("fix", "free"):
            patterns = value if isinstance(value, list) else [value]
            if not all(isinstance(pattern, str) for pattern in patterns):
                raise InputError(f"{where}: expected {key} to be a list of names, found {value!r}")
            changes += [
                Change("fix" if key == "fix" else "free", name, None, section.where(name, key))
                for name in patterns
            ]
        elif key in ("values", "weights"):
            changes += [
                Change("fix" if key == "values" else "weight", name, x, section.where(name, key))
                for name, x in _numbers(value, (), section, key)
            ]
        else:
            raise InputError(f"{where}: expected {', '.join((*_KEYS, *file_keys))}, found {key!r}")
    files = {key: entry[key] for key in file_keys if key in entry}
    return Variant(" ".join(entry["name"].split()), tuple(changes), files, section.where())


def _numbers(
    value: Any, path: tuple[str, ...], section: _Section, key: str
) -> Iterator[tuple[str, float]]:
    """TOML reads an unquoted name with dots as nested tables, which are joined again here."""
    if _is_table(value):
        for part, inner in value.items():
            yield from _numbers(inner, (*path, part), section, key)
    elif path and isinstance(value, int | float) and not isinstance(value, bool):
        yield ".".join(path), float(value)
    else:
        where = section.where(".".join(path) or key, key)
        raise InputError(f'{where}: expected {key} like {{ "name" = 0.5 }}, found {value!r}')


def _is_table(value: Any) -> bool:
    return isinstance(value, dict)
