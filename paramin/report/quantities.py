"""Panels of biomass, recruitment and the like, for several fits or scenarios side by side."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.axes import Axes
from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.page import Plot
from paramin.report.scales import from_zero
from paramin.report.style import INK
from paramin.report.units import Units

TITLES = {
    "biomass": "Biomass",
    "spawning_biomass": "Spawning biomass",
    "recruitment": "Recruitment",
    "fishing_mortality": "Fishing mortality",
    "catch": "Catch",
    "harvest_rate": "Catch / biomass",
}
#: For the fit with which the others are compared.
MAIN_LOOK = {"color": INK, "lw": 2, "zorder": 3}


def title_of(quantity: str) -> str:
    return TITLES.get(quantity, quantity.replace("_", " ").capitalize())


def leading_stocks(series: DataFrame) -> list[str]:
    """Without those that are also summed with others, under a name such as a+b."""
    names = list(series.stock.unique())
    return [x for x in names if not any(f"+{x}+" in f"+{y}+" for y in names if y != x)]


def by_leading_stock(series: DataFrame | None) -> Iterator[tuple[str, DataFrame]]:
    if series is not None:
        yield from ((stock, series[series.stock == stock]) for stock in leading_stocks(series))


def quantity_panels(
    canvas: Canvas, units: Units, series: DataFrame, largest: str = "value"
) -> Iterator[tuple[Axes, DataFrame, float]]:
    """A panel for each quantity of one stock, with its rows and the factor to its unit."""
    for quantity, rows in series.groupby("quantity", sort=False):
        factor, unit = units.of(quantity, rows[largest])
        axes = canvas.panel(title_of(quantity), "Year", unit)
        yield axes, rows, factor
        from_zero(axes)


def trajectories(
    units: Units,
    series: DataFrame,
    looks: Mapping[str, Mapping[str, Any]],
    caption: str,
) -> Iterator[Plot]:
    """A line for each `fit`. A look's `label` stands for it in the legend, in place of its name."""
    for stock, of_stock in by_leading_stock(series):
        canvas = Canvas(3, 1.9)
        for axes, rows, factor in quantity_panels(canvas, units, of_stock):
            for fit, given in looks.items():
                if len(own := rows[rows.fit == fit]):
                    look = dict(given)
                    label = look.pop("label", fit)
                    canvas.key(label, axes.plot(own.year, factor * own.value, **look))
        yield canvas.plot(f"{stock}.", caption)
