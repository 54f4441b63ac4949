"""How points are written for a program, and how its scores are read back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from paramin.objective import Component, Floats, Parameters

_GADGET_PENALTIES = ("2", "8", "10", "14")  # Gadget's numbers for its types without data


class Unreadable(Exception):
    """The output is not what the description promised."""


@dataclass(frozen=True)
class Results:
    components: tuple[Component, ...]
    scores: Floats
    residuals: Floats


def _lines(rows: Iterable[Iterable[object]]) -> str:
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def write_table(parameters: Parameters, points: Floats) -> str:
    return _lines([parameters.names, *points.tolist()])


def write_gadget(parameters: Parameters, points: Floats) -> str:
    """Many points need the wide form, which has no bounds but Gadget's own of +-9999."""
    if len(points) > 1:
        return _lines([("switches", *parameters.names), *points.tolist()])
    columns = (points[0], parameters.lower, parameters.upper, parameters.free.astype(int))
    rows = zip(parameters.names, *(column.tolist() for column in columns), strict=True)
    return _lines([("switch", "value", "lower", "upper", "optimise"), *rows])


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def _numbers(rows: list[list[str]], count: int, width: int) -> Floats:
    if len(rows) != count:
        raise Unreadable(f"expected {count} rows of numbers, found {len(rows)}")
    for row in rows:
        if len(row) != width or not all(map(_is_number, row)):
            raise Unreadable(f"expected a row of {width} numbers, found {' '.join(row)!r:.80}")
    return np.array(rows, dtype=np.float64)


def read_table(text: str, count: int) -> Results:
    """A row for each point, below an optional row of names. A repeated name heads residuals."""
    rows = [words for line in text.splitlines() if (words := line.split())]
    if not rows:
        raise Unreadable("it gave no output")
    names = ["score"] if len(rows[0]) == 1 else ["residuals"] * len(rows[0])
    if len(rows) > count and not any(map(_is_number, rows[0])):
        names = rows.pop(0)
    values = _numbers(rows, count, len(names))
    components, scores, residuals = [], [], [np.zeros((count, 0))]
    for name in dict.fromkeys(names):
        columns = values[:, np.array(names) == name]
        if (width := columns.shape[1]) == 1:
            components.append(Component(name, can_be_negative=True))
            scores.append(columns[:, 0])
        else:
            components.append(Component(name, residual_count=width, observations=width))
            with np.errstate(over="ignore"):
                scores.append(np.cumsum(columns**2, axis=1)[:, -1])
            residuals.append(columns)
    return Results(tuple(components), np.column_stack(scores), np.hstack(residuals))


def gadget_rows(text: str) -> list[list[str]]:
    """The complete rows of a `-o` file: a count, the switches, the components and the total."""
    lines = text.partition("Listing of the output")[2].split("\n")[1:-1]
    return [words for line in lines if (words := line.partition(";")[0].split())]


def read_gadget(text: str, count: int) -> Results:
    listing = text.partition("Listing of the likelihood components")[2].partition("Listing of")[0]
    listed = [
        words for line in listing.splitlines()[1:] if (words := line.partition(";")[0].split())
    ]
    if not listed or any(len(words) != 3 or not _is_number(words[2]) for words in listed):
        raise Unreadable("expected the listing of components of a Gadget -o file")
    components = tuple(
        Component(name, float(weight), is_penalty=kind in _GADGET_PENALTIES, can_be_negative=True)
        for name, kind, weight in listed
    )
    rows = [row[-len(listed) - 1 : -1] for row in gadget_rows(text)]
    return Results(components, _numbers(rows, count, len(listed)), np.zeros((count, 0)))


FORMATS: dict[str, tuple[Callable[[Parameters, Floats], str], Callable[[str, int], Results]]] = {
    "table": (write_table, read_table),
    "gadget": (write_gadget, read_gadget),
}
