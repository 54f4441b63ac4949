"""A linear map from one length grid to another, applied eight target groups at a time."""

from enum import IntEnum
from functools import partial

import numpy as np

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, load_within, rearranged, store
from paramin_core.native.lanes import LANES, Lanes, fma, pair_sums, splat
from paramin_core.native.rows import add, padded
from paramin_core.native.table import Floats, Floats2, Ints2, Table


class Pattern(IntEnum):
    """How many neighbouring source groups make each target group."""

    ANY = 0
    ONE_EACH = 1
    TWO_EACH = 2
    ONE_OR_TWO = 3  # any, among eight neighbours: spreading or interpolating onto a finer grid


class Piece(Table):
    target: int  # the first of its eight groups
    source: int  # the first group that it reads
    pattern: Pattern
    weights: Floats2  # [source group, lane]; a single row for the regular patterns
    choices: Ints2  # for ONE_OR_TWO, [which, lane]: the source group that each weight is for


class Regrid(Table):
    pieces: list[Piece]  # none for target groups that receive nothing
    first_read: int  # the source groups outside these count for nothing; the first begins a block
    end_read: int


def regrid_from(matrix: Floats2) -> Regrid:
    """The map that gives `source @ matrix`."""
    wide = padded(matrix)
    columns = ((j, wide[:, j : j + LANES]) for j in range(0, wide.shape[1], LANES))
    pieces = [_piece(j, block) for j, block in columns if block.any()]
    read = np.flatnonzero(matrix.any(axis=1)).tolist() or [0]
    return Regrid(pieces=pieces, first_read=read[0] - read[0] % LANES, end_read=read[-1] + 1)


def _piece(target: int, block: Floats2) -> Piece:
    sources, lanes = np.nonzero(block)
    piece = partial(Piece, target=target, choices=np.zeros((0, 0), dtype=np.int64))
    weights = np.zeros(LANES)
    weights[lanes] = block[sources, lanes]
    for each in (Pattern.ONE_EACH, Pattern.TWO_EACH):
        first = int(np.min(sources - each * lanes))
        lane_of_source = (np.arange(len(block)) - first) // each
        if np.array_equal(block, (lane_of_source[:, None] == np.arange(LANES)) * weights):
            return piece(source=first, pattern=each, weights=padded([weights]))
    used = padded(block[sources[0] : sources[-1] + 1])
    if 2 <= len(used) <= LANES and np.bincount(lanes).max() <= 2:
        choices = np.argsort(used == 0, axis=0, kind="stable")[:2].copy()
        pairs = padded(np.take_along_axis(used, choices, axis=0))
        return piece(source=sources[0], pattern=Pattern.ONE_OR_TWO, weights=pairs, choices=choices)
    return piece(source=sources[0], pattern=Pattern.ANY, weights=used)


@inline
def regridded(piece: Piece, source: Floats) -> Lanes:
    weights, first = piece.weights, piece.source
    if piece.pattern == Pattern.ONE_EACH:
        return load_within(source, first) * load(weights[0], 0)
    if piece.pattern == Pattern.TWO_EACH:
        pairs = pair_sums(load_within(source, first), load_within(source, first + LANES))
        return pairs * load(weights[0], 0)
    if piece.pattern == Pattern.ONE_OR_TWO:
        nearby = load_within(source, first)
        second = rearranged(nearby, piece.choices[1]) * load(weights[1], 0)
        return fma(rearranged(nearby, piece.choices[0]), load(weights[0], 0), second)
    even, odd = source[first] * load(weights[0], 0), splat(0.0)
    for i in range(1, len(weights)):  # two sums take turns, since each waits for its last result
        even, odd = fma(source[first + i], load(weights[i], 0), odd), even
    return even + odd


@kernel
def regrid_into(regrid: Regrid, source: Floats, target: Floats) -> None:
    """Target groups that receive nothing are left as they are."""
    for piece in regrid.pieces:
        store(target, piece.target, regridded(piece, source))


@kernel
def regrid_rows(regrid: Regrid, sources: Floats2, targets: Floats2) -> None:
    for piece in regrid.pieces:
        for row in range(len(sources)):
            store(targets[row], piece.target, regridded(piece, sources[row]))


@inline
def add_regridded(regrid: Regrid, sources: Floats2, targets: Floats2) -> None:
    for piece in regrid.pieces:
        for row in range(len(sources)):
            add(targets[row], piece.target, regridded(piece, sources[row]))
