"""What a page is made of. Everything here is plain text, which the template escapes."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Literal

import jinja2
from markupsafe import Markup, escape
from pandas import DataFrame

Level = Literal["good", "warning", "bad", "note"]

_HEADINGS = {"sd": "SD", "mean_f": "Mean F"}
#: XML has no way to write these, and the lone surrogates stand for bytes that are not UTF-8.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    svg: str  # in base 64


@dataclass(frozen=True)
class Bar:
    """A cell that shows a share as a length."""

    share: float


@dataclass(frozen=True)
class Gauge:
    """A cell that shows where a value and its start lie between bounds, from 0 to 1."""

    value: float
    start: float
    is_flagged: bool


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""
    is_folded: bool = False

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Real | Figure) for row in self.rows)


class Figure(str):
    """A number that is already written out."""


@dataclass(frozen=True)
class Finding:
    level: Level
    #: Without one, the detail takes the whole line.
    headline: str
    detail: str = ""


@dataclass(frozen=True)
class Command:
    text: str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence["Block"]
    lead: str = ""


Block = Plot | Table | Finding | Command | Section | str


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    sections: Sequence[Section]
    #: The few figures at the top, by their captions.
    figures: dict[str, str] = field(default_factory=dict)

    def html(self) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("paramin.report", "templates"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.filters["kind"] = lambda block: type(block).__name__
        environment.filters |= {"cell": cell_text, "prose": _prose}
        sections = [section for section in self.sections if section.blocks]
        template = environment.get_template("page.html.jinja")
        return writable(template.render(page=self, sections=sections))


def _prose(text: str) -> Markup:
    """Escaped, with commands such as `paramin resume` set as code."""
    return Markup(re.sub(r"`(paramin [^`]*)`", r"<code>\1</code>", str(escape(text))))


def writable(text: str) -> str:
    return _UNWRITABLE.sub("\ufffd", text)


def cell_text(cell: object) -> str:
    if isinstance(cell, Integral):
        return f"{int(cell):,}"
    return number_text(float(cell)) if isinstance(cell, Real) else str(cell)


def number_text(value: float, digits: int = 5) -> str:
    if math.isnan(value):
        return ""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:,.{digits}g}"


def score(value: float) -> Figure:
    return Figure(number_text(value, 9))


def percent(share: float, sign: str = "") -> Figure:
    return Figure(f"{share:{sign}z.1%}" if math.isfinite(share) else "")


def frame_table(
    title: str, frame: DataFrame, caption: str = "", *, is_folded: bool = False
) -> Table:
    """Column names such as `final_score` become headings."""
    columns = [_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in frame]
    if "year" in frame:
        frame = frame.assign(year=frame.year.astype(str))
    return Table(title, columns, list(frame.itertuples(index=False)), caption, is_folded)
