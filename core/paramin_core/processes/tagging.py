"""Releasing tagged fish, and noting those that fleets could catch.

Tags then die, grow and move with their fish, in those processes.
"""

from paramin_core.native import kernel
from paramin_core.native.access import load
from paramin_core.native.lanes import where
from paramin_core.native.maths import TINY
from paramin_core.native.regrid import Regrid, regrid_rows
from paramin_core.native.rows import add, blocks, column_sums, copy
from paramin_core.native.table import Floats, Floats2, Table
from paramin_core.processes.clock import Clock, is_last_substep
from paramin_core.processes.shoal import Shoal, Tags


class Release(Table):
    shoal: Shoal
    tags: Tags
    numbers: Floats  # by length
    # Gadget loses a later release at the first feeding, unless the stock has just migrated.
    is_lost: bool
    earlier: Floats2


class Exposure(Table):
    tags: Tags
    to_prey_grid: Regrid


@kernel
def release_tags(release: Release) -> None:
    """Share each length's tags among the ages by their numbers."""
    fish, tags = release.shoal.numbers, release.tags.numbers
    for age in range(len(tags)):
        copy(tags[age], release.earlier[age])
    for j in blocks(release.numbers):
        per_fish = load(release.numbers, j) / column_sums(fish, j)
        for age in range(len(tags)):
            count = load(fish[age], j)
            add(tags[age], j, where(count > TINY, count * per_fish, 0.0))


@kernel
def lose_release(release: Release) -> None:
    for age in range(len(release.earlier)):
        copy(release.earlier[age], release.tags.numbers[age])


@kernel
def expose_tags(exposure: Exposure, clock: Clock) -> None:
    tags = exposure.tags
    if is_last_substep(clock) and tags.is_active_at[clock.step]:
        regrid_rows(exposure.to_prey_grid, tags.numbers, tags.exposed)
