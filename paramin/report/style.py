"""The colours and the look of every plot."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

# The colours of Okabe and Ito (2008), which readers with any colour vision can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072b2", "#e69f00", "#009e73", "#cc79a7"
SKY, RED, INK, GREY, PALE = "#56b4e9", "#d55e00", "#1d2730", "#7d8893", "#c3ccd4"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY)
DASHES = ("-", "--", ":", "-.")

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "paramin",
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0.03,
    "grid.color": "#e9edf0",
    "lines.linewidth": 1.5,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    **{f"{axis}tick.color": GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 8 for axis in "xy"},
}


@contextmanager
def drawing() -> Iterator[None]:
    """Figures are made inside this, whatever the user's own Matplotlib settings."""
    with (
        matplotlib.style.context(["default", _STYLE]),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        # The browser draws the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def styles(names: Sequence[Any]) -> dict[Any, dict[str, Any]]:
    """A colour for each, and dashes too once the colours run out."""
    return {
        name: {"color": PALETTE[i % len(PALETTE)], "ls": DASHES[i // len(PALETTE) % len(DASHES)]}
        for i, name in enumerate(names)
    }


def shades(names: Sequence[Any]) -> dict[Any, dict[str, Any]]:
    """For things in an order: from dark to light."""
    colours = colormaps["viridis"](np.linspace(0.1, 0.82, len(names)))
    return {name: {"color": to_hex(rgb)} for name, rgb in zip(names, colours, strict=True)}


def fills(names: Sequence[Any]) -> dict[Any, str]:
    chosen = styles(names) if len(names) <= len(PALETTE) else shades(names)
    return {name: style["color"] for name, style in chosen.items()}
