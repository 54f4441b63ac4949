"""One component's cells of observed beside fitted, and the drawings that suit any of them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from pandas import DataFrame

from paramin.report import marks
from paramin.report.canvas import MANY_MARKS, Canvas
from paramin.report.fish import Fish
from paramin.report.lattice import Labels, Panel, lattice
from paramin.report.page import Plot, number_text
from paramin.report.scales import from_zero, name_ticks
from paramin.report.style import BLUE, GREY, INK

#: Columns that tell apart whole series, each of which gets its own panel.
SERIES = ("area", "tag", "batch", "fleet", "label")
_MOST_DATES = 160
_AXES = {
    "time": "Year",
    "length": "Length ({})",
    "age": "Age (years)",
    "predator": "Predator group",
    "predator_length": "Predator's length ({})",
}


@dataclass(frozen=True)
class Along:
    """A column as an axis."""

    label: str
    positions: dict[Any, float] | None = None
    #: Of the positions 0, 1, 2..., where the groups have only names.
    names: Sequence[str] = ()
    column: str = ""

    @classmethod
    def of(cls, cells: DataFrame, column: str, length_unit: str) -> "Along":
        label, groups = _AXES[column].format(length_unit), list(cells[column].unique())
        if not isinstance(groups[0], str):
            return cls(label, column=column)
        if column == "length":
            middles = ((cells.min_length + cells.max_length) / 2).groupby(cells.length).first()
            return cls(label, middles.to_dict(), column=column)
        positions = {group: float(place) for place, group in enumerate(groups)}
        # Of age1, age2... only what differs is shown.
        short = [re.sub(r"^[^\W\d]+[._]?(?=\d)", "", group) for group in groups]
        names = short if len(set(short)) == len(short) else groups
        return cls("Age group" if column == "age" else label, positions, names, column)

    def x(self, rows: DataFrame) -> Any:
        own = rows[self.column]
        return (own.map(self.positions) if self.positions else own).to_numpy(float)

    def labels(self, y: str) -> Labels:
        return Labels(self.label, y, self.names)

    def mark(self, axes: Axes, which: str) -> None:
        if self.names:
            room = 14 if which == "y" else max(36 // (2 + max(map(len, self.names))), 2)
            name_ticks(axes.yaxis if which == "y" else axes.xaxis, self.names, room)


@dataclass(frozen=True)
class DataSet:
    fish: Fish
    name: str

    @cached_property
    def cells(self) -> DataFrame:
        frame = self.fish.fitted[self.name]
        return frame[frame.observed.notna()]

    def varies(self, column: str) -> bool:
        return column in self.cells and self.cells[column].nunique() > 1

    def along(self, column: str) -> Along:
        return Along.of(self.fish.fitted[self.name], column, self.length_unit)

    @cached_property
    def length_unit(self) -> str:
        return self.fish.units.length(self.fish.measured(self.name))

    @cached_property
    def holds_shares(self) -> bool:
        """Either the component has turned its data into shares, or they came so."""
        cells = self.cells
        came_so = np.allclose(cells.groupby("time")["observed"].sum(), 1, atol=0.05)
        return cells.observed.max() <= 1 + 1e-9 and (
            came_so or (cells.observed != cells.data).any()
        )

    def count_unit(self, noun: str) -> str:
        return f"{noun} (thousands)" if self.fish.units.fish == 1e3 else noun

    def keys(self, *more: str) -> list[str]:
        return [column for column in (*SERIES, *more) if self.varies(column)]


def split(rows: DataFrame, keys: Sequence[str]) -> Iterator[tuple[str, DataFrame]]:
    """The rows of each combination of the keys, with a name for it."""
    if not keys:
        yield "", rows
        return
    for values, own in rows.groupby(list(keys), sort=False):
        words = (x if isinstance(x, str) else f"{k} {x}" for k, x in zip(keys, values, strict=True))
        yield ", ".join(words).replace("_length", " length"), own


def summed(rows: DataFrame, keep: Sequence[str], how: str = "sum") -> DataFrame:
    """Over the other labels. A residual that spans several cells is a plain difference."""
    groups = rows.groupby(["year", "step", "time", *keep], sort=False)
    if groups.ngroups == len(rows):
        return rows
    sums = groups[["observed", "fitted"]].agg(how).reset_index()
    return sums.assign(residual=sums.observed - sums.fitted)


def sample_lattice(
    rows: DataFrame,
    along: Along,
    unit: str,
    title: str,
    caption: str = "",
    *,
    as_points: bool = False,
) -> Plot:
    """A panel for each date, or for each year if dates are too many."""
    rows = rows.sort_values("time", kind="stable")
    if rows.time.nunique() > _MOST_DATES and rows.step.nunique() > 1:
        compared = rows.dropna(subset="observed").groupby(["year", along.column], sort=False)
        rows = compared[["observed", "fitted"]].mean().reset_index().assign(step=1)
        rows = rows.iloc[np.lexsort((along.x(rows), rows.year))]
        caption += " Each panel is the mean of a year's samples."
    dates = rows.year.astype(str) + ("/" + rows.step.astype(str) if rows.step.nunique() > 1 else "")
    x, observed, fitted = along.x(rows), rows.observed.to_numpy(), rows.fitted.to_numpy()
    places = rows.groupby(dates.to_numpy(), sort=False).indices
    ordered = sorted(places.items(), key=lambda pair: pair[1][0])
    panels = [Panel(date, x[own], observed[own], fitted[own]) for date, own in ordered]
    return lattice(panels, along.labels(unit), title, caption, as_points=as_points)


def pooled_panels(
    parts: Iterable[tuple[str, DataFrame]], along: Along, how: str = "sum"
) -> list[Panel]:
    panels = []
    for part, rows in parts:
        both = rows[["observed", "fitted"]].groupby(along.x(rows)).agg(how)
        panels.append(Panel(part, both.index, both.observed, both.fitted))
    return panels


def named(title: str, part: str) -> str:
    return f"{title}, {part}." if part else f"{title}."


def bubble_plot(parts: Sequence[tuple[str, DataFrame]], along: Along, title: str) -> Plot:
    """Residuals by time and group, with a panel for each part."""
    groups = max(rows[along.column].nunique() for _, rows in parts)
    columns = 1 if len(parts) == 1 else 2
    height = np.clip(0.16 * groups, 1.2, 3.6 / columns)
    canvas = Canvas(columns, height, least_columns=columns)
    size = min(marks.bubble_size(x.time, along.x(x), 9 / columns, height) for _, x in parts)
    largest = max(rows.residual.abs().fillna(0).max() for _, rows in parts)
    for name, rows in parts:
        axes = canvas.panel(name, "Year", along.label)
        marks.bubbles(axes, rows.time, along.x(rows), rows.residual, largest, size)
        along.mark(axes, "y")
    marks.residual_key(canvas)
    caption = f"A bubble's area is the residual; the largest is {number_text(largest, 2)}."
    return canvas.plot(title, caption)


def residual_summary(data: DataSet, rows: DataFrame, along: Along | None, unit: str) -> Plot:
    canvas = Canvas(least_columns=3)
    axes = canvas.panel(
        "Observed against fitted", f"Fitted {unit.lower()}", f"Observed {unit.lower()}"
    )
    many = len(rows) > MANY_MARKS
    axes.plot(rows.fitted, rows.observed, ".", color=INK, alpha=0.4, mew=0, ms=5, rasterized=many)
    ends = rows[["observed", "fitted"]].min().min(), rows[["observed", "fitted"]].max().max()
    axes.plot(ends, ends, color=BLUE, lw=1)
    along = along or data.along("time")
    axes = canvas.panel("Residuals", along.label, "Residual")
    spread = rows.residual.groupby(along.x(rows)).quantile([0.1, 0.5, 0.9]).unstack()
    axes.axhline(0, color=GREY, lw=0.8)
    shade = marks.band(axes, spread.index, spread[0.1], spread[0.9])
    line = axes.plot(spread.index, spread[0.5], color=BLUE, marker="o" if len(spread) < 20 else "")
    canvas.key("Median residual", line)
    canvas.key("Middle 80% of the residuals", shade)
    along.mark(axes, "x")
    if len(scores := data.fish.step_scores):
        by_year = scores[scores.component == data.name].groupby("year").score.sum()
        if len(by_year):
            axes = canvas.panel("Score by year", "Year", "Unweighted score")
            marks.bars(axes, by_year.index, by_year, GREY)
            from_zero(axes)
    return canvas.plot("Overall.", "The line in the first panel is a perfect fit.")
