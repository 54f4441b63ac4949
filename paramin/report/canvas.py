"""A figure of panels in the report's style. Its layout is worked out here, which is far quicker
than having Matplotlib measure every label.
"""

import base64
import io
import math
import re
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from PIL import Image

from paramin.report.page import Plot, writable
from paramin.report.scales import shortened, tick_text

#: Sizes are in inches.
WIDTH = 10.0
_LETTER, _KEY_ROW, _ABOVE, _BELOW, _RIGHT = 0.068, 0.2, 0.28, 0.48, 0.16
#: More marks than this are stored as a picture, which is smaller.
MANY_MARKS = 300


class Canvas:
    def __init__(self, columns: int = 3, height: float = 1.75, least_columns: int = 2) -> None:
        self.figure = Figure()
        self._columns, self._least_columns, self._height = columns, least_columns, height
        self._ticks = {1: 12, 2: 8, 3: 6}.get(columns, 4), 6 if height > 1.5 else 4
        self._key: dict[str, Artist] = {}

    def panel(self, title: str, x: str, y: str) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1), xlabel=x, ylabel=y)
        axes.set_title(title)
        for axis, label in ((axes.xaxis, x), (axes.yaxis, y)):
            is_whole = label.startswith(("Year", "Age"))
            axis.set_major_locator(
                MaxNLocator(
                    self._ticks[axis is axes.yaxis],
                    steps=[1, 2, 5, 10] if is_whole else [1, 2, 2.5, 5, 10],
                    integer=is_whole,
                    min_n_ticks=2 - is_whole,
                )
            )
            axis.set_major_formatter("{x:.0f}" if is_whole else FuncFormatter(tick_text))
        return axes

    def key(self, label: str, artist: Artist | Sequence[Artist]) -> None:
        """Add to the figure's one legend."""
        self._key.setdefault(label, artist if isinstance(artist, Artist) else artist[0])

    def plot(self, title: str, caption: str = "") -> Plot:
        panels = self.figure.axes
        columns = max(min(self._columns, len(panels)), self._least_columns)
        columns = 2 if (columns, len(panels)) == (3, 4) else columns
        step, pitch = WIDTH / columns, _ABOVE + self._height + _BELOW
        body = math.ceil(len(panels) / columns) * pitch
        height = body + self._draw_key()
        left = 0.36 + _LETTER * max(_widest_tick(axes.yaxis) for axes in panels)
        for index, axes in enumerate(panels):
            row, column = divmod(index, columns)
            x, y = column * step + left, body - (row + 1) * pitch + _BELOW
            width = step - left - _RIGHT
            axes.set_position((x / WIDTH, y / height, width / WIDTH, self._height / height))
            axes.set_title(shortened(axes.get_title("left"), int(width / _LETTER)))
            axes.set_xlabel(shortened(axes.get_xlabel(), int(width / _LETTER)))
            axes.xaxis.set_label_coords(0.5, -0.25 / self._height)
            axes.yaxis.set_label_coords((0.2 - left) / width, 0.5)
        return self._saved(title, caption, height)

    def sheet(self, height: float) -> Axes:
        """One bare panel that is measured in inches, instead of ordinary ones."""
        axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, height))
        axes.set_axis_off()
        return axes

    def sheet_plot(self, title: str, caption: str) -> Plot:
        (axes,) = self.figure.axes
        body = axes.get_ylim()[1]
        height = body + self._draw_key()
        axes.set_position((0, 0, 1, body / height))
        return self._saved(title, caption, height)

    def _draw_key(self) -> float:
        """Returns the height that it takes."""
        if not self._key:
            return 0.0
        labels = [shortened(label, 60) for label in self._key]
        widths = [0.6 + _LETTER * len(label) for label in labels]
        columns = len(labels) if sum(widths) <= WIDTH else int(WIDTH / max(widths))
        # Labels are put in afterwards, since a legend may skip those that start with "_".
        legend = self.figure.legend(
            self._key.values(), ["-"] * len(labels), loc="upper left", ncols=columns, borderpad=0
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        return _KEY_ROW * math.ceil(len(labels) / columns) + 0.05

    def _saved(self, title: str, caption: str, height: float) -> Plot:
        self.figure.set_size_inches(WIDTH, height)
        buffer = io.StringIO()
        self.figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None})
        svg = re.sub(r'<path d="[^"]*', _rounded, buffer.getvalue())
        if not any(axes.images for axes in self.figure.axes):  # There, colours are the data.
            svg = re.sub(r'(<image xlink:href="data:image/png;base64,)([^"]*)', _few_colours, svg)
        return Plot(title, caption, base64.b64encode(writable(svg).encode()).decode())


def _rounded(path: re.Match[str]) -> str:
    return re.sub(r"(?<=\.\d\d)\d+|\n", "", path[0])


def _few_colours(picture: re.Match[str]) -> str:
    image, buffer = Image.open(io.BytesIO(base64.b64decode(picture[2]))), io.BytesIO()
    image.quantize(128).save(buffer, "png")
    return picture[1] + base64.b64encode(buffer.getvalue()).decode()


def _widest_tick(axis: Axis) -> int:
    ticks = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    return max(map(len, ticks), default=1)
