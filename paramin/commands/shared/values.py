"""The kinds of value that options take. Each is a `type` for argparse."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

import numpy as np

_SECONDS = {"d": 86400.0, "h": 3600.0, "m": 60.0, "min": 60.0, "s": 1.0, "ms": 0.001}
_TERM = r"(\d+\.?\d*|\.\d+)(min|ms|[dhms])"
_MOST_LEVELS = 1000


def _checked(text: str, expected: str, accepts: Callable[[float], bool]) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and accepts(value)):
        raise ArgumentTypeError(f"expected {expected}, found {text!r}")
    return value


def number(text: str) -> float:
    return _checked(text, "a number", lambda _: True)


def amount(text: str) -> float:
    return _checked(text, "a number of at least 0", lambda value: value >= 0)


def above_zero(text: str) -> float:
    return _checked(text, "a number above 0", lambda value: value > 0)


def share(text: str) -> float:
    return _checked(text, "a share between 0 and 1", lambda value: 0 < value < 1)


def whole_number(text: str, least: int = 0) -> int:
    """Takes 1e6 as well as 1000000."""
    expected = f"a whole number of at least {least}"
    return int(_checked(text, expected, lambda x: least <= x < 2**53 and x.is_integer()))


def at_least_one(text: str) -> int:
    return whole_number(text, 1)


def numbers(text: str) -> list[float]:
    return [number(word) for word in text.split(",")]


def levels(text: str) -> list[float]:
    """0.2,0.4 or FIRST:LAST:STEP, or a mixture."""
    values: list[float] = []
    for part in text.split(","):
        if part.count(":") != 2:
            values.append(amount(part))
            continue
        first, last, step = map(amount, part.split(":"))
        if not (step and first <= last < first + _MOST_LEVELS * step):
            raise ArgumentTypeError(
                f"expected FIRST:LAST:STEP, rising in under {_MOST_LEVELS} steps, found {part!r}"
            )
        values += [float(f"{x:.12g}") for x in np.arange(first, last + step * 1e-6, step)]
    return values


def span(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,6})[-:]([0-9]{1,6})", text)
    if not found or int(found[1]) > int(found[2]):
        raise ArgumentTypeError(f"expected FIRST-LAST, found {text!r}")
    return int(found[1]), int(found[2])


def duration(text: str) -> float:
    """Seconds, from 90, 90s, 1.5h, 1h30m or 01:30:00."""
    seconds = 0.0
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)", text):
        parts = zip(clock.groups("0"), "dhms", strict=True)
        seconds = sum(float(size) * _SECONDS[unit] for size, unit in parts)
    elif re.fullmatch(_TERM, text + "s") or re.fullmatch(f"({_TERM})+", text):
        terms = re.findall(_TERM, text if text[-1].isalpha() else text + "s")
        seconds = sum(float(size) * _SECONDS[unit] for size, unit in terms)
    if seconds <= 0:
        raise ArgumentTypeError(
            f"expected a time such as 30s, 10m, 1h30m or 02:00:00, found {text!r}"
        )
    return seconds


def names(text: str) -> list[str]:
    found = [name.strip() for name in text.split(",")]
    if not all(found):
        raise ArgumentTypeError(f"expected names separated by commas, found {text!r}")
    return found


def assignments(text: str, *, required: bool = True) -> list[list[Any]]:
    """[name, value] pairs from A=1,B=2. In A,B=1 both take a value that is required.

    They are lists so that they compare equal once a run has stored them as JSON.
    """
    pairs: list[list[Any]] = []
    value = None
    for item in reversed(names(text)):
        name, equals, written = item.partition("=")
        if equals:
            value = number(written)
        elif not required:
            value = None
        if not name or (required and value is None):
            raise ArgumentTypeError(f"expected NAME=NUMBER, found {text!r}")
        pairs.insert(0, [name.strip(), value])
    return pairs
