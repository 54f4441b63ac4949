"""Migration: every cell of a stock is mixed over its areas by a matrix M[to, from]."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import LANES, fma, splat, where
from paramin_core.native.maths import TINY, are_zero, is_zero
from paramin_core.native.rows import blocks
from paramin_core.native.table import Flags, Floats, Floats2, Floats3, Ints, Ints3, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.diffusion import Diffusion, diffuse, has_new_conditions


class MigratingTags(Table):
    cells: Floats2
    is_active_at: Flags


class Migration(Table):
    matrix_at: Ints  # -1 for none
    entries: Ints3  # slots, [matrix, to, from]; none for diffusion
    diffusion: Diffusion | None
    matrices: Floats3
    # What the migration penalty collects, 0 where all is well: entries outside 0..1, then
    # column sums other than 1. One row for each matrix, or for each step of diffusion.
    faults: Floats2
    numbers: Floats2  # [area, age and length], like the tags
    biomass: Floats2
    tags: list[MigratingTags]
    staging: Floats2


@kernel
def set_matrices(migration: Migration, clock: Clock) -> None:
    for index in range(len(migration.entries)):
        matrix, faults = migration.matrices[index], migration.faults[index]
        areas = len(matrix)
        for to in range(areas):
            for source in range(areas):
                entry = clock.values[migration.entries[index, to, source]]
                matrix[to, source] = 0.0 if is_zero(entry) or entry < 0 else min(entry, 1.0)
                is_fault = not is_zero(entry) and (entry < 0 or entry > 1)
                faults[(to + 1) * areas + source] = entry if is_fault else 0.0
        _conserve_fish(matrix, faults)


@kernel
def _conserve_fish(matrix: Floats2, faults: Floats) -> None:
    for source in range(len(matrix)):
        leaving = 0.0
        for to in range(len(matrix)):
            leaving += matrix[to, source]
        if is_zero(leaving):
            matrix[source, source] = faults[source] = 1.0
        else:
            faults[source] = 0.0 if leaving == 1 else leaving
            for to in range(len(matrix)):
                matrix[to, source] *= 1 / leaving


@kernel
def migrate(migration: Migration, clock: Clock) -> None:
    index = migration.matrix_at[clock.step]
    if index < 0:
        return
    matrix = migration.matrices[index]
    if migration.diffusion is not None:
        faults = migration.faults[clock.step]
        for source in range(len(faults)):
            faults[source] = 0.0
        if has_new_conditions(migration.diffusion, clock):
            diffuse(migration.diffusion, matrix, clock)
            _conserve_fish(matrix, faults)
    _mix_fish(migration, matrix)
    for tags in migration.tags:
        if tags.is_active_at[clock.step]:
            _mix_tags(migration, matrix, tags.cells)


@inline
def _mix_fish(migration: Migration, matrix: Floats2) -> None:
    staging = migration.staging
    for j in blocks(migration.numbers[0]):
        for source in range(len(matrix)):
            store(staging[source], 0, load(migration.numbers[source], j))
            store(staging[source], LANES, load(migration.biomass[source], j))
        for to in range(len(matrix)):
            numbers, biomass = splat(0.0), splat(0.0)
            for source in range(len(matrix)):
                arriving = matrix[to, source] * load(staging[source], 0)
                is_trace = are_zero(arriving)
                numbers += where(is_trace, 0.0, arriving)
                biomass += where(is_trace, 0.0, matrix[to, source] * load(staging[source], LANES))
            store(migration.numbers[to], j, numbers)
            store(migration.biomass[to], j, biomass)


@inline
def _mix_tags(migration: Migration, matrix: Floats2, cells: Floats2) -> None:
    staging = migration.staging
    for j in blocks(cells[0]):
        for source in range(len(matrix)):
            store(staging[source], 0, load(cells[source], j))
        for to in range(len(matrix)):
            arriving = splat(0.0)
            for source in range(len(matrix)):
                arriving = fma(matrix[to, source], load(staging[source], 0), arriving)
            store(cells[to], j, where(load(migration.numbers[to], j) < TINY, 0.0, arriving))
