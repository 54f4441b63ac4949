"""Sorting modelled fish, or catches, into the area, age and length groups of a data set."""

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import LANES, Lanes, load, load_within, splat, store, where
from paramin_core.native.maths import are_zero, is_zero
from paramin_core.native.regrid import Regrid, add_regridded
from paramin_core.native.rows import blocks, fill, scale
from paramin_core.native.table import Floats, Floats2, Ints2, Table


class Source(Table):
    """One stock in one area, perhaps as one fleet catches it."""

    numbers: Floats2  # [age, length]
    amounts: Floats2  # what is summed: the numbers again, or their biomass
    suitability: Floats  # ones for a stock itself
    met: Floats  # the cap on consumption, if it counts
    ratio: Floats  # one number
    ages: Ints2  # each is a row of the source, a row of `summed`, and whether it adds to the last
    first_group: int  # the age group of the first row of `summed`
    regrid: Regrid
    is_one_to_one: bool  # the data's length groups are the source's own, or a range of them
    # For data groups finer than the stock's, Gadget divides a cell again after each age it adds.
    dividers: Floats
    cells: Floats2  # [age group, length group] of the sampler's cells
    summed: Floats2  # [age group, length], before regridding


class Sampler(Table):
    sources: list[Source]
    cells: Floats


@kernel
def take_sample(sampler: Sampler) -> None:
    fill(sampler.cells, 0.0)
    for source in sampler.sources:
        if is_zero(source.ratio[0]):
            continue
        if len(source.dividers) > 0:
            _add_and_divide(source)
        elif source.is_one_to_one:
            _add_directly(source)
        else:
            _sum_ages(source)
            add_regridded(source.regrid, source.summed, source.cells[source.first_group :])


@inline
def _selected(source: Source, j: int) -> Lanes:
    return source.ratio[0] * (load(source.suitability, j) * load(source.met, j))


@inline
def _taken(source: Source, age: int, j: int, selected: Lanes) -> Lanes:
    too_few = are_zero(load(source.numbers[age], j) * selected)
    return where(too_few, 0.0, load(source.amounts[age], j) * selected)


@inline
def _add_directly(source: Source) -> None:
    for piece in source.regrid.pieces:
        first = piece.source
        selected = load_within(source.suitability, first) * load_within(source.met, first)
        selected, summed = source.ratio[0] * selected * load(piece.weights[0], 0), splat(0.0)
        for entry in range(len(source.ages)):
            age, group = source.ages[entry, 0], source.first_group + source.ages[entry, 1]
            if not source.ages[entry, 2]:
                summed = load(source.cells[group], piece.target)
            too_few = are_zero(load_within(source.numbers[age], first) * selected)
            summed += where(too_few, 0.0, load_within(source.amounts[age], first) * selected)
            store(source.cells[group], piece.target, summed)


@inline
def _sum_ages(source: Source) -> None:
    for j in range(source.regrid.first_read, source.regrid.end_read, LANES):
        selected, summed = _selected(source, j), splat(0.0)
        for entry in range(len(source.ages)):
            age, group = source.ages[entry, 0], source.ages[entry, 1]
            continues = source.ages[entry, 2]
            summed = (summed if continues else splat(0.0)) + _taken(source, age, j, selected)
            store(source.summed[group], j, summed)


@kernel
def _add_and_divide(source: Source) -> None:
    for entry in range(len(source.ages)):
        age, group = source.ages[entry, 0], source.first_group + source.ages[entry, 1]
        for j in blocks(source.suitability):
            store(source.summed[0], j, _taken(source, age, j, _selected(source, j)))
        add_regridded(source.regrid, source.summed[:1], source.cells[group:])
        for j in blocks(source.dividers):
            scale(source.cells[group], j, load(source.dividers, j))
