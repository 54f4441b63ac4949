"""Plain series through time, such as landings."""

from collections.abc import Iterable, Iterator

from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.data.cells import DataSet, split
from paramin.report.marks import signed_bars
from paramin.report.page import Block, Plot
from paramin.report.scales import from_zero
from paramin.report.style import BLUE, INK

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
