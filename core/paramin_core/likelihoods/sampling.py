"""Sorting modelled fish, or catches, into the area, age and length groups of a data set."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, load_within, store
from paramin_core.native.lanes import LANES, Lanes, where
from paramin_core.native.maths import are_zero, is_zero
from paramin_core.native.regrid import Regrid, add_regridded
from paramin_core.native.rows import add, blocks, clear, fill, scale
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock


class AgeRun(Table):
    """Neighbouring ages that all join one age group, or neighbouring groups one each."""

    numbers: Floats2  # [age, length]
    amounts: Floats2  # what is summed, unless it is the numbers
    group: int  # the first, counted from the source's own first
    is_pooled: bool


class Source(Table):
    """One stock in one area, perhaps as one fleet catches it."""

    runs: list[AgeRun]
    suitability: Floats  # ones for a stock itself
    met: Floats  # the cap on consumption, if it counts
    ratio: Floats  # one number
    regrid: Regrid
    is_one_to_one: bool  # the data's length groups are the source's own, or a range of them
    # For data groups finer than the stock's, Gadget divides a cell again after each age it adds.
    dividers: Floats
    cells: Floats2  # [age group, length group] of the sampler's cells, from the first that it fills
    summed: Floats2  # [age group, length], before regridding


class Sampler(Table):
    """Components that sort the same catch in the same way share one."""

    sources: list[Source]
    cells: Floats
    revision: int = -1  # of the point and the step that the cells are for
    step: int = -1


@kernel
def take_sample(sampler: Sampler, clock: Clock) -> None:
    if sampler.revision == clock.revision and sampler.step == clock.step:
        return
    sampler.revision, sampler.step = clock.revision, clock.step
    fill(sampler.cells, 0.0)
    for source in sampler.sources:
        if is_zero(source.ratio[0]):
            continue
        if len(source.dividers) > 0:
            _add_and_divide(source)
        elif source.is_one_to_one:
            for piece in source.regrid.pieces:
                selected = _selected(source, piece.source) * load(piece.weights[0], 0)
                _add_ages(source, piece.source, selected, source.cells, piece.target)
        else:
            clear(source.summed)
            for j in range(source.regrid.first_read, source.regrid.end_read, LANES):
                _add_ages(source, j, _selected(source, j), source.summed, j)
            add_regridded(source.regrid, source.summed, source.cells)


@inline
def _selected(source: Source, j: int) -> Lanes:
    return source.ratio[0] * (load_within(source.suitability, j) * load_within(source.met, j))


@inline
def _taken(run: AgeRun, age: int, j: int, selected: Lanes) -> Lanes:
    numbers = load_within(run.numbers[age], j) * selected
    amounts = load_within(run.amounts[age], j) * selected if len(run.amounts) > 0 else numbers
    return where(are_zero(numbers), 0.0, amounts)


@inline
def _add_ages(source: Source, j: int, selected: Lanes, groups: Floats2, target: int) -> None:
    for run in source.runs:
        if run.is_pooled:
            summed = load(groups[run.group], target)
            for age in range(len(run.numbers)):
                summed += _taken(run, age, j, selected)
            store(groups[run.group], target, summed)
        else:
            for age in range(len(run.numbers)):
                add(groups[run.group + age], target, _taken(run, age, j, selected))


@kernel
def _add_and_divide(source: Source) -> None:
    for run in source.runs:
        for age in range(len(run.numbers)):
            group = run.group if run.is_pooled else run.group + age
            for j in blocks(source.suitability):
                store(source.summed[0], j, _taken(run, age, j, _selected(source, j)))
            add_regridded(source.regrid, source.summed[:1], source.cells[group:])
            for j in blocks(source.dividers):
                scale(source.cells[group], j, load(source.dividers, j))
