"""Turns the keys and values of an optinfo file's sections into settings."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from paramin.errors import InputError

T = TypeVar("T")

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class Entry(NamedTuple):
    key: str
    value: str
    #: Such as "optinfofile:3".
    where: str


class Section(NamedTuple):
    #: Such as "[hooke]", in any case, with or without the brackets.
    name: str
    where: str
    entries: Sequence[Entry]


def read_settings(kind: type[T], entries: list[Entry], warnings: list[str]) -> T:
    """As in Gadget, the last of two values holds, and one out of range gives the default."""
    dataclass: Any = kind
    options = [item for item in fields(dataclass) if "option" in item.metadata]
    by_key = {key: item for item in options for key in item.metadata["option"].keys}
    values: dict[str, Any] = {}
    for entry in entries:
        item = by_key.get(entry.key.lower())
        if item is None:
            raise unexpected(entry.where, entry.key, [*by_key, "seed"])
        if item.name in values:
            warnings.append(f"{entry.where}: '{entry.key}' is set again; the last value is used")
        value = read_number(entry) if isinstance(item.default, float) else read_integer(entry)
        low, high = item.metadata["option"].low, item.metadata["option"].high
        if not low <= value <= high:
            allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            warnings.append(
                f"{entry.where}: '{entry.key}' must be {allowed}, "
                f"so {item.default:g} is used in place of {entry.value}"
            )
        values[item.name] = value if low <= value <= high else item.default
    return kind(**values)


def read_seed(entry: Entry) -> int:
    # A negative seed wraps around, as it does in Gadget.
    seed = read_integer(entry)
    return seed % 2**32 if seed < 0 else seed


def read_number(entry: Entry) -> float:
    text = str(entry.value)
    if NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    hint = "; write decimals with a point" if NUMBER.fullmatch(text.replace(",", ".")) else ""
    raise InputError(f"{entry.where}: expected a number after '{entry.key}', found '{text}'{hint}")


def read_integer(entry: Entry) -> int:
    value = read_number(entry)
    if not value.is_integer() or abs(value) > 1e15:
        raise InputError(
            f"{entry.where}: expected a whole number, up to 1e15, after '{entry.key}', "
            f"found '{entry.value}'"
        )
    return int(value)


def unexpected(where: str, found: str, known: list[str]) -> InputError:
    near = difflib.get_close_matches(found.lower(), known, n=1)
    hint = f"; did you mean '{near[0]}'?" if near else ""
    return InputError(f"{where}: expected one of {', '.join(known)}, found '{found}'{hint}")
