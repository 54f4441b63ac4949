"""From points to scores: the one function that is compiled, and how it avoids repeating steps.

Most switches are one year's recruitment, and optimisers often move one at a time. So the state is
saved along the way, and a point starts from the last save before its first difference from the
point before. The steps that are skipped would have given the same digits.
"""

from enum import IntEnum

from paramin_core.ending import Ending, ends_at
from paramin_core.likelihoods.indices import Indices, score_indices
from paramin_core.likelihoods.ledger import Ledger
from paramin_core.likelihoods.penalties import (
    BoundPenalty,
    MigrationPenalty,
    enforce_bounds,
    score_migration,
)
from paramin_core.native import inline, kernel
from paramin_core.native.rows import copy, copy_unpadded
from paramin_core.native.table import Floats, Floats2, Ints, Ints2, Table, table_at
from paramin_core.processes.clock import set_step
from paramin_core.processes.cohorts import Cohort, settle_initially
from paramin_core.processes.formulas import run_formulas
from paramin_core.processes.migration import set_matrices
from paramin_core.simulation import Ecosystem, close_step, open_step, run_step


class Memory(Table):
    """An array that one step leaves to the next."""

    live: Floats
    saves: Floats2  # the first holds what it is before the run


class Simulation(Table):
    ecosystem: Ecosystem
    code: Ints2
    initial: list[Cohort]
    ending: Ending
    memories: list[Memory]
    save_steps: Ints
    save_at: Ints  # by step; -1 for none
    save_of: Ints  # by switch: the last save that it cannot affect
    point: Floats
    centre: Floats  # of a batch
    lower: Floats
    upper: Floats
    bound_penalties: list[BoundPenalty]
    migration_penalties: list[MigrationPenalty]
    indices: list[Indices]
    ledgers: list[Ledger]
    residuals: Floats
    last_save: int = 0  # that holds for the last point


class Task(IntEnum):
    SCORES = 0
    RESIDUALS = 1
    # These take one point through the run in pieces, keeping everything for Python to read.
    BEGIN = 2
    OPEN_STEP = 3
    RUN_STEP = 4
    CLOSE_STEP = 5
    FINISH = 6
    ORDER = 7  # only find where each point of a batch parts from the others


_simulation_at = table_at(Simulation)


def execute(
    address: int,
    task: int,
    step: int,
    points: Floats2,
    scratch: Ints2,
    scores: Floats2,
    residuals: Floats2,
) -> None:
    """`scratch` has two rows, with a place for each point: the order, and the save it parts at."""
    simulation = _simulation_at(address)
    ecosystem = simulation.ecosystem
    is_whole = task == Task.SCORES or task == Task.RESIDUALS
    order = scratch[0]
    _set_order(simulation, points, scratch[1], order)
    if task == Task.ORDER:
        return
    for turn, row in enumerate(order):
        steps = range(step, step + 1)
        if is_whole or task == Task.BEGIN:
            steps = range(_begin(simulation, points[row], task), len(ecosystem.observations_at))
        if len(order) > 1:
            # The next point could use no later save. For the last, the one before is a fair guess.
            neighbour = order[turn + 1 if turn + 1 < len(order) else turn - 1]
            simulation.last_save = _shared_save(simulation, points[row], points[neighbour])
        for current in steps if task != Task.BEGIN else range(0):
            if current > steps.start and 0 <= simulation.save_at[current] <= simulation.last_save:
                for memory in simulation.memories:
                    copy(memory.live, memory.saves[simulation.save_at[current]])
            may_end = is_whole and simulation.ending.is_tried_at[current]
            if may_end and ends_at(simulation.ending, current, ecosystem.clock):
                break
            if is_whole or task == Task.OPEN_STEP:
                open_step(ecosystem, current)
            if is_whole or task == Task.RUN_STEP:
                run_step(ecosystem)
            if is_whole or task == Task.CLOSE_STEP:
                close_step(ecosystem)
        if is_whole or task == Task.FINISH:
            _finish(simulation, scores[row])
        if task == Task.RESIDUALS:
            copy_unpadded(simulation.residuals, residuals[row])


@kernel
def _set_order(simulation: Simulation, points: Floats2, partings: Ints, order: Ints) -> None:
    """Most batches are moves from one centre. Those that part from it latest should go first."""
    centre, count, turn = simulation.centre, len(points), 0
    for i in range(len(centre) if count > 0 else 0):
        is_usual = points[0, i] == points[count - 1, i]
        centre[i] = points[0 if is_usual else count // 2, i]
    for row in range(count):
        partings[row] = _shared_save(simulation, points[row], centre)
    for save in range(len(simulation.save_steps) - 1, -1, -1):
        for row in range(count):
            if partings[row] == save:
                order[turn] = row
                turn += 1


@kernel
def _begin(simulation: Simulation, point: Floats, task: int) -> int:
    """Take on a point, restore the state, and return the step to go on from."""
    ecosystem, clock = simulation.ecosystem, simulation.ecosystem.clock
    save = min(_set_point(simulation, point), simulation.last_save)
    if task == Task.BEGIN or (task == Task.RESIDUALS and not clock.keeps_residuals):
        save = 0
    simulation.last_save = 0 if task == Task.BEGIN else len(simulation.save_steps) - 1
    clock.keeps_residuals = task != Task.SCORES
    clock.keeps_everything = task == Task.BEGIN

    for memory in simulation.memories:
        copy(memory.saves[save], memory.live)
    if save == 0:
        set_step(clock, save)
        for migration in ecosystem.migrations:
            set_matrices(migration, clock)
        for cohort in simulation.initial:
            settle_initially(cohort, clock)
    return simulation.save_steps[save]


@inline
def _set_point(simulation: Simulation, given: Floats) -> int:
    """Compute the formulas, and return the last save that still holds for this point."""
    clock, point = simulation.ecosystem.clock, simulation.point
    for i in range(len(point)):
        point[i] = given[i]
    for penalty in simulation.bound_penalties:
        enforce_bounds(penalty, point, simulation.lower, simulation.upper)
    save = _shared_save(simulation, point, clock.values)
    for i in range(len(point)):
        clock.values[i] = point[i] + 0.0  # -0 equals 0, so it must also act like it
    run_formulas(simulation.code, clock.values)
    clock.revision += 1
    return save


@inline
def _shared_save(simulation: Simulation, point: Floats, other: Floats) -> int:
    """The last save that is the same for both."""
    save = len(simulation.save_steps) - 1
    for i in range(len(point)):
        if point[i] != other[i]:
            save = min(save, simulation.save_of[i])
    return save


@kernel
def _finish(simulation: Simulation, scores: Floats) -> None:
    for indices in simulation.indices:
        score_indices(indices)
    for penalty in simulation.migration_penalties:
        score_migration(penalty)
    for component in range(len(scores)):
        scores[component] = 0.0
    for ledger in simulation.ledgers:
        summed = 0.0
        for score in ledger.scores:
            summed += score
        scores[ledger.component] += summed
