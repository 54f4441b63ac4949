"""The scales of axes, and the text along them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from paramin.report.page import writable


def shortened(text: str, most: int) -> str:
    """Names often differ only at one end, so the middle is what goes."""
    text, half = writable(text), most // 2
    return text if len(text) <= most else f"{text[:half]}…{text[half + 1 - most :]}"


def tick_text(value: float, _position: object = None) -> str:
    if abs(value) >= 1e12:
        return f"{value:.3g}"
    for least, size, suffix in ((1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if abs(value) >= least:
            return f"{value / size:.6g}{suffix}"
    return f"{value:.6g}"


def rough_text(value: float, digits: int = 3) -> str:
    return tick_text(float(f"{value:.{digits}g}"))


def log_scale(axes: Axes, which: str, values: Any, *, always: bool = False) -> None:
    """If the values are positive, and unless `always` only if they are far enough apart."""
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if not len(values) or values.min() <= 0:
        return
    ratio = values.max() / values.min()
    if ratio < 5 and not (always and ratio > 1.001):
        return
    axis = axes.xaxis if which == "x" else axes.yaxis
    locator = axis.get_major_locator()
    axes.set(**{f"{which}scale": "log"})
    if ratio >= 5:
        multiples = (1, 2, 5) if ratio < 40 else (1, 3) if ratio < 300 else (1,)
        locator = LogLocator(subs=multiples, numticks=6)
    axis.set_major_locator(locator)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(tick_text))


def from_zero(axes: Axes) -> None:
    top = axes.dataLim.y1
    axes.set_ylim(min(axes.dataLim.y0, 0), 1.06 * top if top > 0 else 1)


def name_ticks(axis: Axis, names: Sequence[str], most: int) -> None:
    """Label the positions 0, 1, 2... with at most `most` of their names."""
    every = math.ceil(len(names) / most)
    axis.set_ticks(range(0, len(names), every), [shortened(x, 22) for x in names[::every]])
