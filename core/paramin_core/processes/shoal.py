"""A shoal is the part of one stock that is in one area.

It holds biomass rather than mean weight, so that merging fish is addition.
"""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, any_lane, splat, where
from paramin_core.native.maths import TINY, are_zero
from paramin_core.native.rows import add, blocks, copy, fill
from paramin_core.native.table import Flags, Floats, Floats2, Table


class Tags(Table):
    """The fish of a shoal that carry one experiment's tags."""

    numbers: Floats2
    exposed: Floats2  # those present before the last feeding, on the prey grid
    is_active_at: Flags
    loss: int  # slot


class Shoal(Table):
    min_age: int
    numbers: Floats2  # [age, length]
    biomass: Floats2
    pooled_numbers: Floats  # over ages, before the last feeding
    pooled_biomass: Floats
    recruits: Floats  # by age, in this step; for output only
    tags: list[Tags]
    has_traces: bool = False  # when it was last pooled


@inline
def counted(shoal: Shoal, cells: Floats2, age: int, j: int) -> Lanes:
    """Gadget leaves a cell with only a trace of fish out of any sum."""
    return where(are_zero(load(shoal.numbers[age], j)), 0.0, load(cells[age], j))


@inline
def pool_ages(shoal: Shoal) -> None:
    traces = splat(0.0)
    for j in blocks(shoal.pooled_numbers):
        numbers, biomass, slight = splat(0.0), splat(0.0), splat(0.0)
        for age in range(len(shoal.numbers)):
            cell = load(shoal.numbers[age], j)
            numbers, biomass = numbers + cell, biomass + load(shoal.biomass[age], j)
            slight = where(cell < TINY, slight + cell, slight)
        store(shoal.pooled_numbers, j, numbers)
        store(shoal.pooled_biomass, j, biomass)
        traces += slight
    shoal.has_traces = any_lane(traces != 0.0)
    if shoal.has_traces:
        _pool_without_traces(shoal)


@kernel
def _pool_without_traces(shoal: Shoal) -> None:
    for j in blocks(shoal.pooled_numbers):
        numbers, biomass = splat(0.0), splat(0.0)
        for age in range(len(shoal.numbers)):
            numbers += counted(shoal, shoal.numbers, age, j)
            biomass += counted(shoal, shoal.biomass, age, j)
        store(shoal.pooled_numbers, j, numbers)
        store(shoal.pooled_biomass, j, biomass)


@inline
def add_fish(shoal: Shoal, age: int, start: int, numbers: Lanes, biomass: Lanes) -> None:
    too_few = are_zero(numbers)
    add(shoal.numbers[age], start, where(too_few, 0.0, numbers))
    add(shoal.biomass[age], start, where(too_few, 0.0, biomass))


@kernel
def add_a_year(cells: Floats2) -> None:
    """Move each age up by one. The oldest is a plus group."""
    oldest = len(cells) - 1
    if oldest > 0:
        for j in blocks(cells[oldest]):
            add(cells[oldest], j, load(cells[oldest - 1], j))
        for age in range(oldest - 1, 0, -1):
            copy(cells[age - 1], cells[age])
        fill(cells[0], 0.0)


@kernel
def have_birthday(shoal: Shoal) -> None:
    oldest = len(shoal.numbers) - 1
    for age in range(oldest - 1, oldest + 1) if oldest > 0 else range(0):  # these are summed
        for j in blocks(shoal.numbers[age]):
            store(shoal.biomass[age], j, counted(shoal, shoal.biomass, age, j))
            store(shoal.numbers[age], j, counted(shoal, shoal.numbers, age, j))
    add_a_year(shoal.numbers)
    add_a_year(shoal.biomass)
    for tags in shoal.tags:
        add_a_year(tags.numbers)
