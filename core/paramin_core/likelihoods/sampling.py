"""Sorting modelled fish, or catches, into the area, age and length groups of a data set."""

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import load, splat, store, where
from paramin_core.native.maths import are_zero, is_zero
from paramin_core.native.regrid import Regrid, regridded
from paramin_core.native.rows import add, blocks, fill, scale
from paramin_core.native.table import Floats, Floats2, Ints, Table


class Source(Table):
    """One stock in one area, perhaps as one fleet catches it."""

    numbers: Floats2  # [age, length]
    amounts: Floats2  # what is summed: the numbers again, or their biomass
    suitability: Floats  # ones for a stock itself
    met: Floats  # the cap on consumption, if it counts
    ratio: Floats  # one number
    rows: Ints  # of the source, one age group after another
    group_ends: Ints  # into `rows`
    regrid: Regrid
    # For data groups finer than the stock's, Gadget divides a cell again after each age it adds.
    dividers: Floats
    cells: Floats2  # [age group, length group] of the sampler's cells
    selected: Floats
    summed: Floats


class Sampler(Table):
    sources: list[Source]
    cells: Floats


@kernel
def take_sample(sampler: Sampler) -> None:
    fill(sampler.cells, 0.0)
    for source in sampler.sources:
        ratio = source.ratio[0]
        if is_zero(ratio):
            continue
        for j in blocks(source.selected):
            store(source.selected, j, ratio * (load(source.suitability, j) * load(source.met, j)))
        first = 0
        for group, end in enumerate(source.group_ends):
            if len(source.dividers) > 0:
                _add_and_divide(source, first, end, source.cells[group])
            elif end > first:
                _add_ages(source, first, end, source.cells[group])
            first = end


@inline
def _add_ages(source: Source, first: int, end: int, cells: Floats) -> None:
    for j in blocks(source.selected):
        selected, summed = load(source.selected, j), splat(0.0)
        for position in range(first, end):
            age = source.rows[position]
            too_few = are_zero(load(source.numbers[age], j) * selected)
            summed += where(too_few, 0.0, load(source.amounts[age], j) * selected)
        store(source.summed, j, summed)
    for piece in source.regrid.pieces:
        add(cells, piece.target, regridded(piece, source.summed))


@kernel
def _add_and_divide(source: Source, first: int, end: int, cells: Floats) -> None:
    for position in range(first, end):
        _add_ages(source, position, position + 1, cells)
        for j in blocks(cells):
            scale(cells, j, load(source.dividers, j))
