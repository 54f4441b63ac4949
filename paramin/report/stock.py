"""The stock through the years: in one fit, and in several side by side."""

from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from pandas import DataFrame, concat

from paramin.report.canvas import GREY, INK, Canvas, from_zero, styles
from paramin.report.fish import Fish, Units
from paramin.report.marks import band, bubble_size, bubbles, stacked_bars
from paramin.report.page import Block, Figure, Plot, Section, Table, number_text

TITLES = {
    "biomass": "Biomass",
    "spawning_biomass": "Spawning biomass",
    "recruitment": "Recruitment",
    "fishing_mortality": "Fishing mortality",
    "catch": "Catch",
    "harvest_rate": "Catch / biomass",
}


def title_of(quantity: str) -> str:
    return TITLES.get(quantity, quantity.replace("_", " ").capitalize())


def stock_section(fish: Fish, intervals: DataFrame | None) -> Section:
    blocks: list[Block] = []
    for name, stocks in fish.populations.items():
        series = _with_catch(fish, name, stocks)
        blocks.append(_overview(fish, name, stocks, series, intervals))
        blocks.append(_structure(fish, name, stocks))
        blocks.append(_summary_table(fish.units, name, series[series.stock == name]))
    lead = "Gadget's files name no units. This page takes them to be centimetres and kilograms."
    return Section("Stock", blocks, lead if fish.spec else "")


def _with_catch(fish: Fish, name: str, stocks: list[str]) -> DataFrame:
    yearly = fish.table("yearly")
    own = yearly[yearly.stock.isin(stocks)][["stock", "year", "catch", "biomass"]]
    if len(stocks) > 1:
        total = own.groupby("year")[["catch", "biomass"]].sum().reset_index()
        own = concat([own, total.assign(stock=name)])
    own = own.assign(harvest_rate=own.catch / own.biomass.where(own.biomass > 0))
    more = own.melt(["stock", "year"], ["catch", "harvest_rate"], "quantity")
    return concat([fish.series[fish.series.stock.isin([*stocks, name])], more])


def _overview(
    fish: Fish, name: str, stocks: list[str], series: DataFrame, intervals: DataFrame | None
) -> Plot:
    canvas, looks = Canvas(), styles(stocks)
    for quantity, title in TITLES.items():
        rows = series[series.quantity == quantity]
        if rows.empty:
            continue
        wide = rows.pivot(index="year", columns="stock", values="value")
        factor, unit = fish.units.of(quantity, wide)
        axes = canvas.panel(title, "Year", unit)
        _shade_years_without_data(canvas, axes, fish)
        shown = [stock for stock in stocks if stock in wide and wide[stock].any()]
        for stock in shown:
            line = axes.plot(wide.index, factor * wide[stock], marker=_marker(wide), **looks[stock])
            canvas.key(stock, line)
        if len(shown) > 1 and quantity != "fishing_mortality":
            canvas.key("Together", axes.plot(wide.index, factor * wide[name], color=INK))
        if intervals is not None:
            own = intervals[(intervals.stock == name) & (intervals.quantity == quantity)]
            if len(own):
                shade = band(axes, own.year, factor * own.lower, factor * own.upper, INK)
                canvas.key("Interval" if len(stocks) == 1 else "Interval of all together", shade)
        from_zero(axes)
        # A very wide interval must not flatten the estimates.
        if (highest := factor * wide.max().max()) > 0:
            axes.set_ylim(0, min(axes.get_ylim()[1], 3 * highest))
    caption = (
        "Biomass is at the start of the year. Fishing mortality is that of the most fished age."
    )
    if "spawning_biomass" not in series.quantity.to_numpy():
        caption += " Without maturity or spawning, the model has no spawning biomass."
    return canvas.plot(f"{name}.", caption)


def _marker(rows: DataFrame) -> str:
    return "o" if len(rows) < 3 else ""


def _shade_years_without_data(canvas: Canvas, axes: Axes, fish: Fish) -> None:
    known, years = fish.data_years, fish.series.year
    for start, end in ((years.min(), known[0] - 0.5), (known[-1] + 0.5, years.max())):
        if start < end:
            axes.axvspan(start, end, color=GREY, alpha=0.1, lw=0)
            canvas.key("Years without observations", Patch(color=GREY, alpha=0.1))


def _structure(fish: Fish, name: str, stocks: list[str]) -> Plot:
    canvas, removals = Canvas(2, 2.0), fish.table("removals")
    if len(removals):
        caught = removals[removals.prey.isin(stocks) & (removals.kind == "fleet")]
        if caught.biomass.any():
            wide = caught.groupby(["year", "predator"], sort=False).biomass.sum().unstack()
            factor, unit = fish.units.of("catch", wide.sum(axis=1))
            axes = canvas.panel("Catch by fleet", "Year", unit)
            stacked_bars(canvas, axes, factor * wide)
            from_zero(axes)
    at_age = fish.table("at_age")
    at_age = at_age[at_age.stock.isin(stocks)]
    by_step = at_age.groupby(["year", "step", "age"]).biomass.sum()
    cells = by_step.groupby(["year", "age"]).mean().reset_index()
    axes = canvas.panel("Biomass at age", "Year", "Age (years)")
    size = 0.7 * bubble_size(cells.year, cells.age, 4.0, 2.0)
    bubbles(axes, cells.year, cells.age, cells.biomass, cells.biomass.max(), size)
    factor, unit = fish.units.of("biomass", cells.biomass)
    largest = f"{number_text(factor * cells.biomass.max(), 3)} {unit.lower()}"
    caption = f"A bubble's area is the year's mean biomass; the largest is {largest}."
    return canvas.plot(f"{name} in detail.", caption)


def _summary_table(units: Units, name: str, series: DataFrame) -> Table:
    wide = series.pivot(index="year", columns="quantity", values="value")
    scales = {
        quantity: units.of(quantity, wide[quantity]) for quantity in TITLES if quantity in wide
    }
    columns = ["Year", *(f"{TITLES[q]} ({unit.lower()})" for q, (_, unit) in scales.items())]
    rows = [
        (str(year), *(Figure(number_text(row[q] * factor, 4)) for q, (factor, _) in scales.items()))
        for year, row in wide.iterrows()
    ]
    return Table(f"{name} by year", columns, rows, is_folded=True)


def leading_stocks(series: DataFrame) -> list[str]:
    """Without those that are also summed with others, under a name such as a+b."""
    names = list(series.stock.unique())
    return [x for x in names if not any(f"+{x}+" in f"+{y}+" for y in names if y != x)]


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
    for stock in leading_stocks(series):
        canvas = Canvas(2, 1.9)
        for axes, rows, factor in quantity_panels(canvas, units, series[series.stock == stock]):
            for fit, given in looks.items():
                if len(own := rows[rows.fit == fit]):
                    look = dict(given)
                    label = look.pop("label", fit)
                    canvas.key(label, axes.plot(own.year, factor * own.value, **look))
        yield canvas.plot(f"{stock}.", caption)
