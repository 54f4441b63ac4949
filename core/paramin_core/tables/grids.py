"""Matrices that carry fish from one length grid to another, as Gadget does."""

import numpy as np

from paramin_core.gadget.spec import LengthGrid
from paramin_core.gadget.spec.frame import LENGTH_TOLERANCE
from paramin_core.native.table import Floats, Floats2


def is_finer(grid: LengthGrid, other: LengthGrid) -> bool:
    return 0 < grid.dl < other.dl - LENGTH_TOLERANCE


def are_same(grid: LengthGrid, other: LengthGrid) -> bool:
    return len(grid) == len(other) and abs(grid.edges - other.edges).max() < LENGTH_TOLERANCE


def membership(source: LengthGrid, target: LengthGrid) -> Floats2:
    """[source, target] is 1 where the finer group's midpoint lies in the coarser group.

    A finer group that is not wholly inside the coarser grid belongs nowhere.
    """
    if is_finer(target, source):
        return membership(target, source).T
    inside = np.flatnonzero(
        (source.edges[:-1] > target.minimum - LENGTH_TOLERANCE)
        & (source.edges[1:] < target.maximum + LENGTH_TOLERANCE)
    )
    mids = source.mids[inside]
    groups = np.clip(np.searchsorted(target.edges, mids) - 1, 0, len(target) - 1)
    groups[mids == target.edges[groups + 1]] = 0  # Gadget's default for a midpoint on an edge
    matrix = np.zeros((len(source), len(target)))
    matrix[inside, groups] = 1.0
    return matrix


def sharing(source: LengthGrid, target: LengthGrid) -> Floats2:
    """Like `membership`, with a coarse source group split evenly."""
    matrix = membership(source, target)
    return matrix / np.maximum(matrix.sum(axis=1, keepdims=True), 1)


def dividers(source: LengthGrid, target: LengthGrid) -> Floats:
    """For each target group, one over the number of target groups in its source group."""
    shares = sharing(source, target).sum(axis=0)
    return np.where(shares > 0, shares, 1.0)


def interpolation(source: LengthGrid, target: LengthGrid) -> Floats2:
    """Linear between mid-lengths, and flat beyond the outer ones."""
    position = np.interp(target.mids, source.mids, np.arange(len(source)))
    position = np.where(abs(position - position.round()) < 1e-9, position.round(), position)
    return np.maximum(1 - abs(position - np.arange(len(source))[:, None]), 0)


def group_of_each(source: LengthGrid, target: LengthGrid) -> list[int]:
    """The target group that holds each source midpoint, or -1."""
    return [target.group_of(mid) for mid in source.mids]
