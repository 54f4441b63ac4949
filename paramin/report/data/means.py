"""Mean lengths and weights."""

from collections.abc import Iterator

from paramin.report.data import cells
from paramin.report.data.cells import DataSet, named, sample_lattice, split
from paramin.report.data.series import series_plot
from paramin.report.page import Block


def mean_blocks(data: DataSet) -> Iterator[Block]:
    is_weight = data.fish.function(data.name).startswith("weight")
    size, unit = (
        ("weight", "Weight (kg)") if is_weight else ("length", f"Length ({data.length_unit})")
    )
    axis = next((column for column in ("age", "length") if data.varies(column)), None)
    if axis is None:
        yield series_plot(split(data.cells, data.keys()), unit)
        return
    along, parts = data.along(axis), list(split(data.cells, data.keys()))
    for part, rows in parts:
        title = named(f"Mean {size} at {axis}", part)
        yield sample_lattice(rows, along, unit, title, as_points=True)
    yield cells.bubble_plot(parts, along, f"Residuals by {axis}.")
    yield cells.residual_summary(data, data.cells, along, unit)
