"""Many small panels of observed beside fitted. They share one Matplotlib axes, since hundreds of
real ones would take a minute.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from paramin.report.canvas import WIDTH, Canvas
from paramin.report.marks import dot
from paramin.report.page import Plot
from paramin.report.scales import rough_text, shortened, tick_text
from paramin.report.style import BLUE, GREY, INK, PALE

_LEFT, _BOTTOM, _GAP, _TITLE = 0.62, 0.42, 0.12, 0.2
#: With more groups than this, a histogram's steps are too narrow to see.
_FEW_GROUPS = 25


@dataclass(frozen=True)
class Panel:
    title: str
    x: Any
    observed: Any
    fitted: Any


@dataclass(frozen=True)
class Labels:
    x: str
    y: str
    #: Of the positions 0, 1, 2..., if x is not a quantity.
    names: Sequence[str] = ()


def lattice(
    panels: Sequence[Panel], labels: Labels, title: str, caption: str, *, as_points: bool = False
) -> Plot:
    """Points share one scale. Histograms have one each, whose top is written beside the title."""
    grid = _Grid(panels, labels)
    canvas = Canvas()
    axes = canvas.sheet(grid.total_height)
    shared = _range([value for p in panels for value in (p.observed, p.fitted)], as_points)
    observed, fitted = [], []
    for index, panel in enumerate(panels):
        low, high = shared if as_points else _range([panel.observed, panel.fitted])
        place = partial(grid.place, index, low=low, high=high)
        fitted.append(place(panel.x, panel.fitted))
        outline = (panel.x, panel.observed) if as_points else _outline(panel, grid)
        observed.append(place(*outline))
        grid.name(axes, index, panel.title, "" if as_points else rough_text(high, 2))
    if as_points:
        axes.plot(
            *np.concatenate(observed).T,
            "o",
            color=INK,
            ms=2.6 if len(panels) > 12 else 4,
            mew=0,
            zorder=3,
        )
    else:
        axes.add_collection(PolyCollection(observed, facecolors=PALE))
    axes.add_collection(LineCollection(fitted, colors=BLUE, linewidths=1.1))
    if len(lone := np.concatenate([_isolated(line) for line in fitted])):
        axes.plot(*lone.T, "_", color=BLUE, ms=6)
    grid.frame(axes, shared if as_points else None)
    canvas.key("Observed", dot(INK) if as_points else Patch(color=PALE))
    canvas.key("Fitted", Line2D([], [], color=BLUE))
    scale = "" if as_points else " The figure at a panel's right is the top of its scale."
    return canvas.sheet_plot(title, (caption + scale).strip())


def _range(values: Sequence[Any], is_tight: bool = False) -> tuple[float, float]:
    joined = np.concatenate(values)
    known = joined[np.isfinite(joined)]
    if is_tight and len(known) and (room := 0.04 * np.ptp(known)) and known.min() > room:
        return known.min() - room, known.max() + room
    return known.min(initial=0.0), known.max(initial=0.0) or 1.0


def _isolated(line: Any) -> Any:
    """The points that a line leaves out, for want of a neighbour."""
    known = np.pad(np.isfinite(line[:, 1]), 1)
    return line[known[1:-1] & ~known[:-2] & ~known[2:]]


def _outline(panel: Panel, grid: "_Grid") -> tuple[Any, Any]:
    x, y = np.asarray(panel.x, float), np.nan_to_num(panel.observed)
    if grid.groups > _FEW_GROUPS and len(x) > 2:
        return np.pad(x, 1, "edge"), np.pad(y, 1)
    sides = 0.45 * grid.spacing * np.array([-1, -1, 1, 1])
    return np.add.outer(x, sides).ravel(), np.outer(y, [0, 1, 1, 0]).ravel()


class _Grid:
    """Where each panel lies on the sheet, in inches."""

    def __init__(self, panels: Sequence[Panel], labels: Labels) -> None:
        self.count, self.labels = len(panels), labels
        longest = max(len(panel.title) for panel in panels)
        self.columns = 4 if self.count <= 12 or longest > 16 else 6 if longest > 8 else 8
        self.pitch = (WIDTH - _LEFT) / self.columns
        self.width = self.pitch - _GAP
        self.height = 1.2 if self.count <= 12 else 0.7 if self.count <= 48 else 0.5
        rows = math.ceil(self.count / self.columns)
        self.total_height = _BOTTOM + rows * (self.height + _TITLE)
        x = np.unique(np.concatenate([panel.x for panel in panels]))
        self.groups, self.spacing = len(x), min(np.diff(x), default=1.0)
        self.first, self.last = x[0] - self.spacing / 2, x[-1] + self.spacing / 2

    def corner(self, index: int) -> tuple[float, float]:
        row, column = divmod(index, self.columns)
        return _LEFT + column * self.pitch, self.total_height - (row + 1) * (self.height + _TITLE)

    def place(self, index: int, x: Any, y: Any, low: float = 0.0, high: float = 1.0) -> Any:
        across = (np.asarray(x, float) - self.first) / (self.last - self.first)
        up = (np.asarray(y, float) - low) / (high - low)
        return np.column_stack((across * self.width, up * self.height)) + self.corner(index)

    def name(self, axes: Axes, index: int, title: str, top: str) -> None:
        x, y = np.add(self.corner(index), (0, self.height + 0.04))
        axes.text(x + 0.02, y, shortened(title, int(self.width / 0.06) - len(top)), size=7.5)
        if top:
            axes.text(x + self.width, y, top, size=6, color=GREY, ha="right")

    def frame(self, axes: Axes, scale: tuple[float, float] | None) -> None:
        ticks, lines, guides = self._ticks(), [], []
        heights = _ticks_within(*scale, 3, is_whole=False) if scale else []
        for index in range(self.count):
            lines.append(self.place(index, [self.first, self.last], [0, 0]))
            for x, text in ticks:
                guides.append(guide := self.place(index, [x, x], [0, 1]))
                if index + self.columns >= self.count:
                    axes.text(guide[0, 0], guide[0, 1] - 0.13, text, size=7, ha="center")
            for y in heights:
                guide = self.place(index, [self.first, self.last], [y, y], *scale or ())
                guides.append(guide)
                if index % self.columns == 0:
                    x, up = guide[0]
                    axes.text(x - 0.05, up, tick_text(y), size=7, ha="right", va="center")
        axes.add_collection(LineCollection(guides, colors="#e9edf0", linewidths=0.6, zorder=0))
        axes.add_collection(LineCollection(lines, colors=GREY, linewidths=0.6))
        middle = _LEFT + min(self.count, self.columns) * self.pitch / 2
        axes.text(middle, 0.07, self.labels.x, ha="center")
        up = (self.total_height + _BOTTOM - _TITLE) / 2
        axes.text(0.12 if scale else 0.4, up, self.labels.y, rotation=90, ha="center", va="center")

    def _ticks(self) -> Sequence[tuple[float, str]]:
        if names := [shortened(name, 12) for name in self.labels.names]:
            room = max(int(self.width / (0.08 + 0.06 * max(map(len, names)))), 1)
            within = [(x, name) for x, name in enumerate(names) if self.first < x < self.last]
            return within[:: math.ceil(len(within) / room)]
        is_whole = self.labels.x.startswith(("Year", "Age")) or self.last - self.first > 4
        ticks = _ticks_within(self.first, self.last, 5 if self.columns == 4 else 4, is_whole)
        return [(x, f"{x:g}") for x in ticks]


def _ticks_within(low: float, high: float, most: int, is_whole: bool) -> list[float]:
    least = 1 if is_whole and high - low < 2 else 2
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=is_whole, min_n_ticks=least)
    return [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
