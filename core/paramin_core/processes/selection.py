"""Selection functions: of age for natural mortality, of length for spawning and straying."""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import splat
from paramin_core.native.maths import clipped, logistic
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh


class Curve(IntEnum):
    CONSTANT = 0
    STRAIGHTLINE = 1
    EXPONENTIAL = 2
    LISTED = 3  # one coefficient for each point


class Selection(Table):
    curve: Curve
    coefficients: Coefficients
    points: Floats
    is_proportion: bool
    values: Floats


@inline
def refresh_selection(selection: Selection, clock: Clock) -> bool:
    has_changed = refresh(selection.coefficients, clock)
    if has_changed:
        _tabulate(selection)
    return has_changed


@kernel
def _tabulate(selection: Selection) -> None:
    p = selection.coefficients.values
    if selection.curve == Curve.LISTED:
        for i in range(len(p)):
            selection.values[i] = p[i]
        return
    for j in blocks(selection.points):
        x = load(selection.points, j)
        if selection.curve == Curve.CONSTANT:
            y = splat(p[0])
        elif selection.curve == Curve.STRAIGHTLINE:
            y = p[0] * x + p[1]
        else:
            y = logistic(-p[0] * (x - p[1]))
        store(selection.values, j, clipped(y, 0.0, 1.0) if selection.is_proportion else y)
