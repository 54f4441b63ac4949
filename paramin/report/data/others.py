"""Mean sizes, stomachs, recaptures, and plain series such as landings."""

from collections.abc import Iterable, Iterator

from pandas import DataFrame

from paramin.report.canvas import BLUE, INK, Canvas, from_zero
from paramin.report.data import cells
from paramin.report.data.cells import Along, DataSet, named, sample_lattice, split, summed
from paramin.report.lattice import Panel, lattice
from paramin.report.marks import signed_bars
from paramin.report.page import Block, Plot

_SERIES_UNITS = {"catchinkilos": "Catch (kg)", "migrationproportion": "Proportion"}


def series_blocks(data: DataSet) -> Iterator[Block]:
    unit = _SERIES_UNITS.get(data.fish.kinds[data.name], "Amount")
    yield series_plot(split(data.cells, data.keys()), unit)


def series_plot(parts: Iterable[tuple[str, DataFrame]], unit: str) -> Plot:
    canvas = Canvas(2, 1.45)
    for part, unordered in parts:
        rows = unordered.sort_values("time")
        axes = canvas.panel(part, "Year", unit)
        canvas.key("Observed", axes.plot(rows.time, rows.observed, "o", color=INK))
        marker = "o" if len(rows) == 1 else ""
        canvas.key("Fitted", axes.plot(rows.time, rows.fitted, color=BLUE, marker=marker))
        from_zero(axes)
        signed_bars(canvas.panel("Residuals", "Year", "Residual"), rows.time, rows.residual)
    return canvas.plot("Through time.")


def mean_blocks(data: DataSet) -> Iterator[Block]:
    is_weight = data.fish.function(data.name).startswith("weight")
    size, unit = ("weight", "Weight (kg)") if is_weight else ("length", "Length (cm)")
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


def recapture_blocks(data: DataSet) -> Iterator[Block]:
    keys, time, unit = data.keys(), data.along("time"), data.count_unit("Number")
    by_time = _panels(split(summed(data.cells, keys), keys), time)
    yield lattice(by_time, time.labels(unit), "Recaptures through time.", "")
    axis = next((column for column in ("length", "age") if data.varies(column)), None)
    along = data.along(axis) if axis else None
    if along:
        panels = _panels(split(data.cells, keys), along)
        title = f"Recaptures by {axis},"
        yield lattice(panels, along.labels(unit), title, "summed over time.")
    yield cells.residual_summary(data, data.cells, along, unit)


def stomach_blocks(data: DataSet) -> Iterator[Block]:
    prey, predator = (
        ("prey", "predator") if "prey" in data.cells else ("prey_length", "predator_length")
    )
    rows, keys = data.cells, data.keys()
    sampled = rows[rows.groupby(["time", *keys, predator])["observed"].transform("max") > 0]
    if sampled.empty:
        return
    unit = "Proportion" if data.holds_shares else "Amount"
    if not data.varies(predator):
        yield series_plot(split(sampled, [*keys, prey]), unit)
        return
    along, time, parts = (
        data.along(predator),
        data.along("time"),
        list(split(sampled, [*keys, prey])),
    )
    for axis, title, caption in (
        (along, "Each prey by the predator's size:", "the mean over the samples."),
        (time, "Each prey through time:", "the mean over the predators sampled."),
    ):
        yield lattice(_panels(parts, axis, "mean"), axis.labels(unit), title, caption)
    yield cells.bubble_plot(parts, along, "Residuals of each prey.")
    yield cells.residual_summary(data, sampled, along, unit)


def _panels(parts: Iterable[tuple[str, DataFrame]], along: Along, how: str = "sum") -> list[Panel]:
    panels = []
    for part, rows in parts:
        both = rows[["observed", "fitted"]].groupby(along.x(rows)).agg(how)
        panels.append(Panel(part, both.index, both.observed, both.fitted))
    return panels
