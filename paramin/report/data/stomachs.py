"""Stomach contents: each prey by the predator's size and through time."""

from collections.abc import Iterator

from paramin.report.data import cells
from paramin.report.data.cells import DataSet, pooled_panels, split
from paramin.report.data.series import series_plot
from paramin.report.lattice import lattice
from paramin.report.page import Block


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
    along, time = data.along(predator), data.along("time")
    parts = list(split(sampled, [*keys, prey]))
    for axis, title, caption in (
        (along, "Each prey by the predator's size:", "the mean over the samples."),
        (time, "Each prey through time:", "the mean over the predators sampled."),
    ):
        yield lattice(pooled_panels(parts, axis, "mean"), axis.labels(unit), title, caption)
    yield cells.bubble_plot(parts, along, "Residuals of each prey.")
    yield cells.residual_summary(data, sampled, along, unit)
