"""The format "gadget": parameter files go in, and the file of `-o` comes back."""

import re

import numpy as np

from paramin.external.results import Results, Unreadable, is_number, read_numbers, rows_text
from paramin.objective import Component, Floats, Parameters
from paramin_core.gadget.parameters import COLUMNS

_PENALTIES = ("2", "8", "10", "14")  # Gadget's numbers for its types without data
_PRINT_FILES = re.compile(rb"(?im)^(\s*printfiles)\b.*$")


def without_printers(main: bytes) -> bytes:
    """A Gadget main file that prints nothing, as in a fit."""
    return _PRINT_FILES.sub(rb"\1", main)


def write_gadget(parameters: Parameters, points: Floats) -> str:
    """Many points need the wide form, which has no bounds but Gadget's own of +-9999.

    Unlike a params.out, this never moves a value within its bounds: that is another point.
    """
    if len(points) > 1:
        return rows_text([("switches", *parameters.names), *points.tolist()])
    columns = (points[0], parameters.lower, parameters.upper, parameters.free.astype(int))
    rows = zip(parameters.names, *(column.tolist() for column in columns), strict=True)
    return rows_text([COLUMNS, *rows])


def gadget_rows(text: str) -> list[list[str]]:
    """The complete rows of a `-o` file: a count, the switches, the components and the total."""
    return _words(text.partition("Listing of the output")[2].split("\n")[1:-1])


def read_gadget(text: str, count: int) -> Results:
    listing = text.partition("Listing of the likelihood components")[2].partition("Listing of")[0]
    listed = _words(listing.splitlines()[1:])
    if not listed or any(len(words) != 3 or not is_number(words[2]) for words in listed):
        raise Unreadable("expected the listing of components of a Gadget -o file")
    components = tuple(
        Component(name, float(weight), is_penalty=kind in _PENALTIES, can_be_negative=True)
        for name, kind, weight in listed
    )
    rows = [row[-len(listed) - 1 : -1] for row in gadget_rows(text)]
    return Results(components, read_numbers(rows, count, len(listed)), np.zeros((count, 0)))


def _words(lines: list[str]) -> list[list[str]]:
    return [words for line in lines if (words := line.partition(";")[0].split())]
