"""Rows of numbers and labels, laid out as in Gadget's files."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from paramin_core.outputs.cubes import Array, Cube

#: Gadget prints anything less as 0.
PRINTED_AS_ZERO = 1e-10
DIGITS = 8
FEW_DIGITS = 6
#: Rgadget finds the names of the columns on the comment line after this one.
DATA_MARK = "-- data --"


def comments(lines: Iterable[str]) -> str:
    return "".join(f"; {line}".rstrip() + "\n" for line in lines)


def number_format(digits: int) -> str:
    return f"%{digits + 4}.{digits}g"


def date_text(year: int | str, step: int | str) -> str:
    return f"{year:>4} {step:>4}"


def without_dust(values: Array) -> Array:
    return np.where(values < PRINTED_AS_ZERO, 0.0, values)


def step_blocks(cube: Cube, digits: Mapping[str, int], dates: Sequence[str]) -> Iterator[str]:
    """The rows of each step: its date, the labels, and the values that `digits` names."""
    if not len(cube.steps):
        return
    numbers = " ".join(map(number_format, digits.values()))
    labels = ([_label(label) for label in axis] for axis in cube.axes.values())
    # One format for a whole step is many times as fast as one for each row.
    rows = ["", *(f" {' '.join(cell)} {numbers}\n" for cell in product(*labels))]
    values = np.stack([np.broadcast_to(cube.values[name], cube.shape) for name in digits], -1)
    for date, block in zip(dates, values, strict=True):
        yield date.replace("%", "%%").join(rows) % tuple(block.ravel().tolist())


def _label(label: str | float) -> str:
    return f"{label:>10}".replace("%", "%%") if isinstance(label, str) else f"{label:4.8g}"
