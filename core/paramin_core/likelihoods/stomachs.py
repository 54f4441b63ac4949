"""Stomach contents: what each predator group ate of each prey group, times its digestion."""

from paramin_core.likelihoods.comparison import Comparison, compare
from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.maths import is_zero, quotient
from paramin_core.native.regrid import regrid_rows
from paramin_core.native.rows import blocks, copy, dot, fill, row_sum, scale
from paramin_core.native.table import Floats, Floats2, Floats4, Ints, Table
from paramin_core.processes.clock import Clock, is_last_substep
from paramin_core.processes.feeding import Feeding
from paramin_core.processes.predation import Predator
from paramin_core.processes.prey import is_present


class PredatorAges(Table):
    """A predator's numbers before it last fed, for stomachs that are sorted by its age."""

    predator: Predator
    numbers: Floats2  # [age, eating length group]


class Meal(Table):
    feeding: Feeding
    cells: Floats2  # [predator group, prey group] of one area group
    column: int
    prey_lengths: Floats  # 1 for those in the prey group
    group_of: Ints  # by predator length or age; -1 for none
    ages: PredatorAges | None
    counted: Floats
    per_fish: Floats


class Stomachs(Table):
    meals: list[Meal]
    counts_prey: bool
    digestion: Ints  # slots, by prey group
    as_shares: bool
    skips_empty: bool
    given_precision: Floats4
    comparison: Comparison


@kernel
def note_ages(ages: PredatorAges, clock: Clock) -> None:
    if is_last_substep(clock):
        regrid_rows(ages.predator.to_eating_grid, ages.predator.shoal.numbers, ages.numbers)


@kernel
def score_stomachs(stomachs: Stomachs, sample: int, clock: Clock) -> None:
    comparison = stomachs.comparison
    fill(comparison.cells, 0.0)
    for meal in stomachs.meals:
        if is_present(meal.feeding.prey):
            _add_meal(meal, stomachs.counts_prey)
    for area in range(len(comparison.compared)):
        for group in range(comparison.compared.shape[1]):
            contents = comparison.compared[area, group]
            for column, slot in enumerate(stomachs.digestion):
                contents[column] *= clock.values[slot]
            whole = row_sum(contents)
            if stomachs.as_shares:
                for j in blocks(contents):
                    scale(contents, j, 0.0 if is_zero(whole) else 1 / whole)
            if stomachs.skips_empty:
                precision = comparison.precision[sample, area, group]
                copy(stomachs.given_precision[sample, area, group], precision)
                if is_zero(whole):
                    fill(precision, 0.0)
    compare(comparison, sample, clock)


@inline
def _add_meal(meal: Meal, counts_prey: bool) -> None:
    eaten, prey = meal.feeding.eaten, meal.feeding.prey
    for j in blocks(meal.counted):
        counted = load(meal.prey_lengths, j)
        if counts_prey:
            counted = quotient(counted, quotient(load(prey.biomass, j), load(prey.numbers, j)))
        store(meal.counted, j, counted)
    if meal.ages is not None:
        _share_among_ages(meal, meal.ages)
        return
    for length, group in enumerate(meal.group_of):
        if group >= 0:
            meal.cells[group, meal.column] += dot(eaten[length], meal.counted)


@inline
def _share_among_ages(meal: Meal, ages: PredatorAges) -> None:
    eaten = meal.feeding.eaten
    for length in range(len(eaten)):
        count = ages.predator.numbers[length]
        meal.per_fish[length] = 0.0 if is_zero(count) else dot(eaten[length], meal.counted) / count
    for age, group in enumerate(meal.group_of):
        if group >= 0:
            meal.cells[group, meal.column] += dot(ages.numbers[age], meal.per_fish)
    # Gadget divides the running total by the numbers of each age in turn, after every meal.
    for age, group in enumerate(meal.group_of):
        count = row_sum(ages.numbers[age])
        if group >= 0 and not is_zero(count):
            meal.cells[group, meal.column] /= count
