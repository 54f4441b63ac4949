"""Making length grids, and whether two of them fit together."""

import math
from collections.abc import Sequence

import numpy as np

from paramin_core import limits
from paramin_core.errors import ModelError, Where
from paramin_core.gadget.spec import LengthGrid
from paramin_core.gadget.spec.frame import LENGTH_TOLERANCE, Floats, Indices
from paramin_core.text import words
from paramin_core.text.report import Report

# Stands in for a grid that could not be read. It is empty, and every check passes it over.
UNREAD_GRID = LengthGrid(np.array([math.nan]), np.empty(0), math.nan, (), Where(""))


def even_grid(minimum: float, maximum: float, dl: float, where: Where) -> LengthGrid:
    if math.isnan(minimum + maximum + dl):
        return UNREAD_GRID
    span = f"lengths from {minimum:g} to {maximum:g} in steps of {dl:g}"
    if minimum < 0 or dl <= 0 or (maximum - minimum) / dl + LENGTH_TOLERANCE < 1:
        raise ModelError.at(where, f"{span} do not make any length group")
    groups = (maximum - minimum) / dl + LENGTH_TOLERANCE
    if groups >= limits.LENGTH_GROUPS + 1:
        limit = f"past the limit of {limits.LENGTH_GROUPS:,}"
        raise ModelError.at(where, f"{span} make {groups:.3g} length groups, {limit}")
    lower = minimum + dl * np.arange(int(groups))
    return _checked(LengthGrid(np.append(lower, maximum), lower + dl * 0.5, dl, (), where))


def grid_from_edges(edges: Sequence[float], labels: Sequence[str], where: Where) -> LengthGrid:
    bounds = np.array(edges)
    if np.isnan(bounds).any():
        return UNREAD_GRID
    if bounds[0] < 0 or (bounds[1:] <= bounds[:-1]).any():
        raise ModelError.at(where, "lengths must increase, and may not be negative")
    widths = np.diff(bounds)
    dl = float(widths[0])
    if (abs(widths - dl) >= LENGTH_TOLERANCE).any():
        return _checked(
            LengthGrid(bounds, bounds[:-1] / 2 + bounds[1:] / 2, 0.0, tuple(labels), where)
        )
    lower = bounds[0] + dl * np.arange(len(widths))
    return _checked(
        LengthGrid(np.append(lower, bounds[-1]), lower + dl * 0.5, dl, tuple(labels), where)
    )


def _checked(grid: LengthGrid) -> LengthGrid:
    if grid.maximum > limits.LENGTH or np.diff(grid.edges).min() < limits.GROUP_WIDTH:
        raise ModelError.at(
            grid.where,
            f"lengths must stay within the limit of {limits.LENGTH:,}, "
            f"in groups at least {limits.GROUP_WIDTH:g} wide",
        )
    return grid


def groups_holding(grid: LengthGrid, lengths: Floats | float) -> Indices:
    """The group of each length in a table, or -1. Unlike elsewhere, the top edge is outside."""
    groups = np.searchsorted(grid.edges, lengths, side="right") - 1
    return np.where(groups < len(grid), groups, -1)


def describe(grid: LengthGrid) -> str:
    spacing = f"by {grid.dl:g}" if grid.dl else f"in {words.counted(len(grid), 'uneven group')}"
    return f"{grid.minimum:g} to {grid.maximum:g} {spacing} ({grid.where})"


def overlap(first: LengthGrid, second: LengthGrid) -> bool:
    shared = min(first.maximum, second.maximum) - max(first.minimum, second.minimum)
    return shared >= LENGTH_TOLERANCE


def same_spacing(first: LengthGrid, second: LengthGrid) -> bool:
    return abs(first.dl - second.dl) < LENGTH_TOLERANCE


def cutting_edge(fine: LengthGrid, coarse: LengthGrid) -> float | None:
    """An edge of the coarse grid that lies inside a group of the fine one, if there is one."""
    inside = coarse.edges[(coarse.edges > fine.minimum) & (coarse.edges < fine.maximum)]
    above = np.searchsorted(fine.edges, inside)
    gaps = np.minimum(fine.edges[above] - inside, inside - fine.edges[above - 1])
    cutting = inside[gaps > LENGTH_TOLERANCE]
    return float(cutting[0]) if len(cutting) else None


def _nests(fine: LengthGrid, coarse: LengthGrid) -> bool:
    """Gadget's test, which passes grids of equal spacing and spares the last shared group."""
    if same_spacing(fine, coarse):
        return True
    edge = cutting_edge(fine, coarse)
    last = fine.group_of(min(fine.maximum, coarse.maximum))
    return edge is None or fine.group_of(edge) >= last


def require_nested(report: Report, fine: LengthGrid, coarse: LengthGrid, where: Where) -> None:
    """Each group of the fine grid must lie within one group of the coarse grid."""
    if not len(fine) or not len(coarse):
        return
    both = f"the length groups {describe(coarse)} and {describe(fine)}"
    if not overlap(fine, coarse):
        report.error(where, f"{both} do not overlap")
    elif not _nests(fine, coarse):
        edge = cutting_edge(fine, coarse)
        report.error(where, f"{both} do not line up: {edge:g} cuts a group of the second")


def require_convertible(report: Report, source: LengthGrid, to: LengthGrid, where: Where) -> None:
    """Between evenly spaced grids Gadget goes by mid-lengths, so they need only overlap."""
    if not (source.dl and to.dl and overlap(source, to)):
        require_nested(report, source, to, where)


def require_cover(report: Report, stock: LengthGrid, coarse: LengthGrid, where: Where) -> None:
    if coarse.minimum > stock.minimum or coarse.maximum < stock.maximum:
        message = f"the length groups {describe(coarse)} must cover the stock's, {describe(stock)}"
        report.error(where, message)
    else:
        require_nested(report, stock, coarse, where)
