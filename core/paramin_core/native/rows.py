"""Rows over length. They are padded with zeros to whole lanes, so loops need no remainder."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paramin_core.native import inline
from paramin_core.native.access import load, store
from paramin_core.native.lanes import LANES, Lanes, first_part, fma, splat, total
from paramin_core.native.table import Floats, Floats2


def padded_length(length: int) -> int:
    return -(-length // LANES) * LANES


def zeros(*shape: int) -> NDArray[np.float64]:
    """An array with its last axis padded, aligned so that no lanes straddle a cache line."""
    shape = (*shape[:-1], padded_length(shape[-1]))
    size = math.prod(shape)
    memory = np.zeros(size + LANES)
    start = -memory.ctypes.data // 8 % LANES
    return memory[start : start + size].reshape(shape)


def padded(values: ArrayLike, filler: float = 0.0) -> NDArray[np.float64]:
    array: NDArray[Any] = np.asarray(values)
    result = zeros(*array.shape)
    result[..., : array.shape[-1]] = array
    result[..., array.shape[-1] :] = filler
    return result


@inline
def zero_part() -> Lanes:
    return first_part(splat(0.0))


@inline
def blocks(row: Floats) -> range:
    return range(0, len(row), LANES)


@inline
def add(row: Floats, start: int, amount: Lanes) -> None:
    store(row, start, load(row, start) + amount)


@inline
def scale(row: Floats, start: int, factor: Lanes | float) -> None:
    store(row, start, load(row, start) * factor)


@inline
def fill(row: Floats, value: float) -> None:
    for j in blocks(row):
        store(row, j, splat(value))


@inline
def clear(rows: Floats2) -> None:
    for row in range(len(rows)):
        fill(rows[row], 0.0)


@inline
def copy(source: Floats, target: Floats) -> None:
    for j in blocks(source):
        store(target, j, load(source, j))


@inline
def copy_unpadded(source: Floats, target: Floats) -> None:
    whole = len(source) - len(source) % LANES
    for j in range(0, whole, LANES):
        store(target, j, load(source, j))
    for i in range(whole, len(source)):
        target[i] = source[i]


@inline
def row_sum(row: Floats) -> float:
    partial = splat(0.0)
    for j in blocks(row):
        partial += load(row, j)
    return total(partial)


@inline
def grand_sum(rows: Floats2) -> float:
    partial = splat(0.0)
    for row in range(len(rows)):
        for j in blocks(rows[row]):
            partial += load(rows[row], j)
    return total(partial)


@inline
def column_sums(rows: Floats2, start: int) -> Lanes:
    partial = splat(0.0)
    for row in range(len(rows)):
        partial += load(rows[row], start)
    return partial


@inline
def dot(first: Floats, second: Floats) -> float:
    partial = splat(0.0)
    for j in blocks(first):
        partial = fma(load(first, j), load(second, j), partial)
    return total(partial)
