"""Tables for migration."""

from collections.abc import Iterator

import numpy as np

from paramin_core.gadget import spec as gadget
from paramin_core.native.lanes import LANES
from paramin_core.native.rows import padded_length, zeros
from paramin_core.native.table import Flags, Ints
from paramin_core.processes.diffusion import Diffusion, Rectangle
from paramin_core.processes.migration import MigratingTags, Migration
from paramin_core.tables.builder import Builder, Coefficient


def _matrix_at(builder: Builder, stock: gadget.Stock) -> Ints:
    if stock.migration is None or len(builder.areas) == 1:
        return np.full(builder.step_count, -1)
    if isinstance(stock.migration, gadget.MatrixMigration):
        return stock.migration.schedule.astype(np.int64)
    return np.zeros(builder.step_count, dtype=np.int64)


def migrates_at(builder: Builder, stock: gadget.Stock) -> Flags:
    return _matrix_at(builder, stock) >= 0


def add_migration(builder: Builder, index: int, stock: gadget.Stock) -> None:
    migration, areas = stock.migration, len(stock.areas)
    if migration is None:
        return
    if isinstance(migration, gadget.MatrixMigration):
        slots = [[builder.slots.of_all(row) for row in x.entries] for x in migration.matrices]
        entries = np.array(slots, dtype=np.int64).reshape(-1, areas, areas)
        diffusion, matrices = None, np.zeros(entries.shape)
        faults = np.zeros((len(entries), (areas + 1) * areas))
    else:
        entries = np.zeros((0, areas, areas), dtype=np.int64)
        diffusion = _diffusion(builder, stock, migration)
        memory = builder.remember(zeros(padded_length(areas * areas)))
        matrices = memory[: areas * areas].reshape(1, areas, areas)
        faults = np.zeros((builder.step_count, areas))
    numbers, biomass = (cells.reshape(areas, -1) for cells in builder.cells[index])
    tags = [
        MigratingTags(
            cells=builder.tag_cells[experiment, index].reshape(areas, -1),
            is_active_at=builder.tags[experiment, index, stock.areas[0]].is_active_at,
        )
        for experiment in builder.carries_tags_at.get(index, ())
    ]
    builder.migrations[index] = Migration(
        matrix_at=_matrix_at(builder, stock),
        entries=entries,
        diffusion=diffusion,
        matrices=matrices,
        faults=faults,
        numbers=numbers,
        biomass=biomass,
        tags=tags,
        staging=zeros(areas, 2 * LANES),
    )


def _diffusion(
    builder: Builder, stock: gadget.Stock, migration: gadget.DiffusionMigration
) -> Diffusion:
    variables: list[Coefficient] = [migration.diffusion, migration.drift_x, migration.drift_y]
    variables += [migration.anisotropy, builder.months_at()]
    return Diffusion(
        coefficients=builder.coefficients(variables, counted_on_use=True),
        in_force=builder.remember(zeros(len(variables))),
        rectangles=[x for region in migration.regions for x in _rectangles(stock, region)],
    )


def _rectangles(stock: gadget.Stock, region: gadget.Region) -> Iterator[Rectangle]:
    souths, wests, norths, easts = region.rectangles.T
    surfaces = abs(np.sin(np.radians(norths)) - np.sin(np.radians(souths))) * abs(easts - wests)
    area = stock.areas.index(region.area)
    for share, (south, west, north, east) in zip(
        surfaces / surfaces.sum(), region.rectangles, strict=True
    ):
        yield Rectangle(area=area, share=share, south=south, west=west, north=north, east=east)
