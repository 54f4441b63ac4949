"""Recaptures of tagged fish."""

from collections.abc import Iterator

from paramin.report.data import cells
from paramin.report.data.cells import DataSet, pooled_panels, split, summed
from paramin.report.lattice import lattice
from paramin.report.page import Block


def recapture_blocks(data: DataSet) -> Iterator[Block]:
    keys, time, unit = data.keys(), data.along("time"), data.count_unit("Number")
    by_time = pooled_panels(split(summed(data.cells, keys), keys), time)
    yield lattice(by_time, time.labels(unit), "Recaptures through time.", "")
    axis = next((column for column in ("length", "age") if data.varies(column)), None)
    along = data.along(axis) if axis else None
    if along:
        panels = pooled_panels(split(data.cells, keys), along)
        title = f"Recaptures by {axis},"
        yield lattice(panels, along.labels(unit), title, "summed over time.")
    yield cells.residual_summary(data, data.cells, along, unit)
