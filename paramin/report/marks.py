"""Kinds of drawing that several parts of the report use."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from pandas import DataFrame

from paramin.report.canvas import MANY_MARKS, WIDTH, Canvas
from paramin.report.page import Plot
from paramin.report.scales import shortened
from paramin.report.style import BLUE, GREY, INK, RED, fills

_DIVERGING = LinearSegmentedColormap.from_list("", ["#4d9fd0", "white", "#e8833a"])
#: The range of the largest bubble's diameter, in points.
_BUBBLE = (6, 16)


def bars(axes: Axes, x: Any, heights: Any, colour: Any, bottoms: Any = 0.0) -> None:
    """As one artist, which is many times quicker than `Axes.bar`."""
    x, heights = np.asarray(x, float), np.nan_to_num(np.asarray(heights, float))
    half = 0.4 * min(np.diff(np.unique(x)), default=1.0)
    low = np.broadcast_to(bottoms, x.shape)
    corners = [
        (x - half, low),
        (x + half, low),
        (x + half, low + heights),
        (x - half, low + heights),
    ]
    axes.add_collection(PolyCollection(list(np.transpose(corners, (2, 0, 1))), facecolors=colour))
    axes.autoscale_view()


def stacked_bars(
    canvas: Canvas, axes: Axes, wide: DataFrame, colours: Mapping[Any, str] | None = None
) -> None:
    """A bar for each row, with a part for each column."""
    colours, bottoms = colours or fills(list(wide)), np.zeros(len(wide))
    for name, heights in wide.fillna(0).items():
        bars(axes, wide.index, heights, colours[name], bottoms)
        canvas.key(str(name), Patch(color=colours[name]))
        bottoms = bottoms + heights.to_numpy()


def signed_bars(axes: Axes, x: Any, residuals: Any) -> None:
    bars(axes, x, residuals, np.where(np.asarray(residuals) > 0, BLUE, RED))
    axes.axhline(0, color=GREY, lw=0.8)


def bubble_size(x: Any, y: Any, width: float, height: float) -> float:
    """The diameter in points of the largest bubble, so that few overlap on a panel of that size."""
    gaps = (inches / len(np.unique(own)) for own, inches in ((x, width), (y, height)))
    return float(np.clip(2.4 * 72 * min(gaps), *_BUBBLE))


def bubbles(axes: Axes, x: Any, y: Any, values: Any, largest: float, most: float) -> None:
    """Areas are in proportion to the values. Negative ones differ in colour and are hollow."""
    x, y, values = (np.asarray(each, float) for each in (x, y, values))
    sizes = most**2 * np.abs(values) / (largest or 1.0)
    shown = sizes > 0.4
    many = bool(shown.sum() > MANY_MARKS)
    for side, face, edge in ((values > 0, BLUE, "none"), (values < 0, "none", RED)):
        own = shown & side
        dots = axes.scatter(x[own], y[own], sizes[own], fc=face, ec=edge, lw=0.6, alpha=0.75)
        dots.set(rasterized=many, clip_on=False)
    axes.update_datalim(np.column_stack((x, y)))
    axes.margins(0.03, 0.12 if len(np.unique(y)) < 12 else 0.04)


def residual_key(canvas: Canvas) -> None:
    canvas.key("Observed above fitted", dot(BLUE))
    canvas.key("Observed below fitted", dot(RED, is_hollow=True))


def dot(colour: str, *, is_hollow: bool = False) -> Line2D:
    return Line2D([], [], ls="", marker="o", ms=6, mec=colour, mfc="none" if is_hollow else colour)


def band(
    axes: Axes, x: Sequence[float], lower: Any, upper: Any, colour: str = BLUE, alpha: float = 0.2
) -> Patch:
    """Returns what stands for it in a legend."""
    axes.fill_between(x, lower, upper, color=colour, alpha=alpha, lw=0)
    return Patch(color=colour, alpha=alpha, lw=0)


def heat_map(shades: DataFrame, texts: DataFrame | None, title: str, caption: str) -> Plot:
    """Shades run from blue at -1 to orange at 1."""
    canvas, (rows, columns) = Canvas(), shades.shape
    row_names, column_names = ([shortened(str(x), 44) for x in own] for own in shades.axes)
    left, top = (0.15 + 0.07 * max(map(len, names)) for names in (row_names, column_names))
    width = min((WIDTH - left - 0.1) / columns, max(top, 0.9))
    height, is_upright = min(width, 0.25 if rows < 25 else 0.16), top > width
    axes = canvas.sheet(rows * height + (top if is_upright else 0.25))
    x = [left + width * column for column in range(columns + 1)]
    y = [height * row for row in range(rows, -1, -1)]
    box = (x[0], x[-1], y[-1], y[0])
    axes.imshow(
        shades, _DIVERGING, vmin=-1, vmax=1, extent=box, aspect="auto", interpolation="none"
    )
    look: dict[str, Any] = {"size": min(8.0, 62 * height), "color": INK}
    for name, up in zip(row_names, y, strict=False):
        axes.text(left - 0.06, up - height / 2, name, ha="right", va="center", **look)
    turned: dict[str, Any] = {"rotation": 90, "va": "center"} if is_upright else {"ha": "center"}
    for name, across in zip(column_names, x, strict=False):
        axes.text(across + width / 2, y[0] + 0.06, name, rotation_mode="anchor", **turned, **look)
    if texts is not None and width > 0.35:
        for (row, column), text in np.ndenumerate(texts.to_numpy()):
            axes.text(
                x[column] + width / 2, y[row] - height / 2, text, ha="center", va="center", **look
            )
    return canvas.sheet_plot(title, caption)
