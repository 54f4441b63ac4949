"""The stock of one fit through the years."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from pandas import DataFrame, concat

from paramin.report.canvas import Canvas
from paramin.report.fish import Fish
from paramin.report.marks import band, bubble_size, bubbles, stacked_bars
from paramin.report.page import Block, Figure, Plot, Section, Table, number_text
from paramin.report.quantities import TITLES
from paramin.report.scales import from_zero
from paramin.report.style import GREY, INK, styles
from paramin.report.units import UNITS_FILE, Units


def stock_section(fish: Fish, intervals: DataFrame | None) -> Section:
    blocks: list[Block] = []
    for name, stocks in fish.populations.items():
        series = _with_catch(fish, name, stocks)
        blocks.append(_overview(fish, name, stocks, series, intervals))
        blocks.append(_structure(fish, name, stocks))
        blocks.append(_summary_table(fish.units, name, series[series.stock == name]))
    return Section("Stock", blocks, _assumed_units(fish) if fish.spec else "")


def _assumed_units(fish: Fish) -> str:
    lengths = f"Lengths are in cm unless a {UNITS_FILE} in the model's folder says otherwise."
    return f"Gadget's files name no units, so single fish and kilograms are assumed. {lengths}"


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
