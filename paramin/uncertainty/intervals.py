"""Intervals for parameters and for what is derived from them, whichever method finds them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import qr

from paramin.objective import Floats
from paramin.studies.findings import Cell, Table, table
from paramin.uncertainty.covariance import Covariance
from paramin.uncertainty.differences import Function, Mask, slopes

DETERMINED, ON_BOUND, UNDETERMINED = "determined", "on bound", "undetermined"

#: Beyond this coefficient of variation, a linear approximation says nothing of a quantity.
_WIDEST = 2.0
#: A parameter is named in a combination if it makes this share of the largest move in it.
_NAMED = 1e-3


@dataclass(frozen=True)
class Intervals:
    """NaN where there is none."""

    sd: Floats
    lower: Floats
    upper: Floats

    def row(self, index: int) -> tuple[float, float, float]:
        return self.sd[index], self.lower[index], self.upper[index]


class Method(Protocol):
    def parameters(self) -> Intervals: ...

    def covariance(self) -> Floats: ...

    def derived(self, function: Function, estimates: Floats) -> Intervals:
        """For the amounts that `function` gives, which cannot be negative."""


@dataclass(frozen=True)
class DeltaMethod:
    source: Covariance
    level: float

    def parameters(self) -> Intervals:
        source, centre = self.source, self.source.centre
        sd, half = source.errors(np.eye(len(centre.values)), self.level)
        blank = np.where(source.held | undetermined(source), np.nan, 0.0)
        ends = np.clip([centre.values - half, centre.values + half], centre.lower, centre.upper)
        return Intervals(sd + blank, *(ends + blank))

    def covariance(self) -> Floats:
        return self.source.matrix

    def derived(self, function: Function, estimates: Floats) -> Intervals:
        """Symmetric on the log scale."""
        sd, half = self.source.errors(slopes(function, self.source.centre)[0].T, self.level)
        with np.errstate(all="ignore"):
            factor = np.where(sd == 0, 1.0, np.exp(half / estimates))
            factor[sd > _WIDEST * estimates] = np.nan
            return Intervals(sd, estimates / factor, estimates * factor)


def undetermined(source: Covariance) -> Mask:
    """Those that move along a flat direction, or whose error is wider than their bounds."""
    span = source.centre.upper - source.centre.lower
    return source.is_flat | (np.sqrt(np.diag(source.matrix)) > span)


def combinations(source: Covariance) -> list[dict[int, float]]:
    """Changes of the parameters that the data cannot see, each with a largest change of 1."""
    directions, sizes = source.directions, source.centre.sizes
    found = [{int(index): 1.0} for index in np.flatnonzero(directions.inert)]
    if len(flat := directions.flat):
        # Any mixture of flat directions is flat. Elimination finds the ones with few members.
        leading = qr(flat, mode="r", pivoting=True)[1][: len(flat)]
        rows = np.linalg.solve(flat[:, leading], flat)
        found += [_members(row, directions.units, source.is_flat) for row in rows]
    if (wide := undetermined(source) & ~source.is_flat).any():
        span = np.where(wide, source.centre.upper - source.centre.lower, np.inf)
        values, vectors = np.linalg.eigh(source.matrix / np.outer(span, span))
        scale = np.where(wide, span, sizes)
        found += [_members(row, scale, abs(row) > 0.1) for row in vectors.T[values > 1][::-1]]
    named = {index for members in found for index in members}
    alone = [index for index in np.flatnonzero(undetermined(source)) if index not in named]
    return [*filter(None, found), *({int(index): 1.0} for index in alone)]


def _members(row: Floats, units: Floats, allowed: Mask) -> dict[int, float]:
    changes = row * units
    changes /= changes[abs(changes * allowed).argmax()] or 1.0
    named = allowed & (abs(row) > _NAMED * abs(row).max())
    return {int(index): float(changes[index]) for index in np.flatnonzero(named)}


def parameter_tables(names: Sequence[str], source: Covariance, method: Method) -> dict[str, Table]:
    intervals, matrix = method.parameters(), method.covariance()
    status = np.select([undetermined(source), source.held], [UNDETERMINED, ON_BOUND], DETERMINED)
    rows: list[tuple[Cell, ...]] = [
        (name, source.centre.values[i], *intervals.row(i), str(status[i]))
        for i, name in enumerate(names)
    ]
    known, sd = np.flatnonzero(intervals.sd > 0).tolist(), np.sqrt(np.diag(matrix))
    pairs = (
        (names[i], names[j], 1.0 if i == j else np.clip(matrix[i, j] / (sd[i] * sd[j]), -1, 1))
        for i in known
        for j in known
    )
    changes = (
        (number, names[index], change)
        for number, members in enumerate(combinations(source), 1)
        for index, change in members.items()
    )
    return {
        "intervals.csv": table("parameter estimate sd lower upper status", rows),
        "correlations.csv": table("parameter other correlation", pairs),
        "undetermined.csv": table("combination parameter change", changes),
    }
