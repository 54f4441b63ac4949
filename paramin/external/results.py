"""What a program gives back, and the rows of numbers that every format is made of."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from paramin.objective import Component, Floats


class Unreadable(Exception):
    """The output is not what the description promised."""


@dataclass(frozen=True)
class Results:
    components: tuple[Component, ...]
    scores: Floats
    residuals: Floats


def rows_text(rows: Iterable[Iterable[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def read_numbers(rows: list[list[str]], count: int, width: int) -> Floats:
    if len(rows) != count:
        raise Unreadable(f"expected {count} rows of numbers, found {len(rows)}")
    for row in rows:
        if len(row) != width or not all(map(is_number, row)):
            raise Unreadable(f"expected a row of {width} numbers, found {' '.join(row)!r:.80}")
    return np.array(rows, dtype=np.float64)
