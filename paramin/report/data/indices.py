"""Survey indices: each series through time, its regression and its residuals."""

from collections.abc import Iterator

from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.data.cells import DataSet, split
from paramin.report.marks import signed_bars
from paramin.report.page import Block
from paramin.report.scales import from_zero, log_scale
from paramin.report.style import BLUE, INK


def index_blocks(data: DataSet) -> Iterator[Block]:
    canvas = Canvas(height=1.45, least_columns=3)
    for part, unordered in split(data.cells, data.keys()):
        rows, line = unordered.sort_values("time"), _regression(data, unordered)
        is_log = line is None or line.is_log
        axes = canvas.panel(_title(part, rows, data.length_unit), "Year", "Index")
        canvas.key("Observed", axes.plot(rows.time, rows.observed, "o", color=INK))
        canvas.key("Fitted", axes.plot(rows.time, rows.fitted, color=BLUE))
        from_zero(axes)

        title = "Observed against fitted"
        if line is not None:
            title = f"Slope {line.slope:.3g}, SSE {line.sum_of_squares:.3g}"
        axes = canvas.panel(title, "Modelled index", "Observed index")
        ordered = rows.sort_values("modelled")
        axes.plot(ordered.modelled, ordered.observed, "o", color=INK)
        axes.plot(ordered.modelled, ordered.fitted, color=BLUE)
        if is_log:
            log_scale(axes, "x", rows.modelled, always=True)
            log_scale(axes, "y", rows[["observed", "fitted"]], always=True)

        axes = canvas.panel("Residuals", "Year", "Log residual" if is_log else "Residual")
        signed_bars(axes, rows.time, rows.residual)
    yield canvas.plot("Survey series and regression.", "SSE is the sum of squared residuals.")


def _title(part: str, rows: DataFrame, length_unit: str) -> str:
    first = rows.iloc[0]
    name = part or first.get("label", "")
    if "min_length" not in rows:
        return name
    return f"{name} ({first.min_length:g}-{first.max_length:g} {length_unit})"


def _regression(data: DataSet, rows: DataFrame) -> DataFrame | None:
    lines, first = data.fish.regressions, rows.iloc[0]
    if lines.empty:
        return None
    own = (lines.component == data.name) & (lines.area == first.area) & (lines.label == first.label)
    return lines[own].iloc[0]
