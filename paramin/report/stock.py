"""The stock of one fit through the years."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch
from pandas import DataFrame, Series, concat

from paramin.report import marks
from paramin.report.canvas import Canvas
from paramin.report.fish import Fish
from paramin.report.marks import band, bubble_size, bubbles, stacked_bars
from paramin.report.page import Block, Figure, Plot, Section, Table, number_text
from paramin.report.quantities import TITLES
from paramin.report.scales import from_zero
from paramin.report.style import GREY, INK, RED, SKY, fills, styles
from paramin.report.uncertainty import Uncertainty
from paramin.report.units import UNITS_FILE, Units

#: These add up through the year.
_FLOWS = ("fishing_mortality", "catch", "harvest_rate")


def stock_section(fish: Fish, uncertainty: Uncertainty) -> Section:
    blocks: list[Block] = []
    for name, stocks in fish.populations.items():
        series = _with_catch(fish, name, stocks)
        blocks.append(_overview(fish, name, series, uncertainty))
        blocks.append(_structure(fish, name, stocks))
        blocks.append(_summary_table(fish, name, series[series.stock == name]))
    lengths = "cm" if not fish.units.lengths else f"the length units in {UNITS_FILE}"
    lead = f"Gadget's files name no units. This page assumes single fish, kg and {lengths}."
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


def _overview(fish: Fish, name: str, series: DataFrame, uncertainty: Uncertainty) -> Plot:
    canvas, stocks = Canvas(), fish.populations[name]
    series, looks = _comparable(fish, series), styles(stocks)
    for quantity, title in TITLES.items():
        rows = series[series.quantity == quantity]
        if rows.empty:
            continue
        wide = rows.pivot(index="year", columns="stock", values="value")
        factor, unit = fish.units.of(quantity, wide)
        axes, wide = canvas.panel(title, "Year", unit), factor * wide
        shown = [stock for stock in stocks if stock in wide and wide[stock].any()]
        for stock in shown:
            line = axes.plot(wide.index, wide[stock], marker=_marker(wide), **looks[stock])
            canvas.key(stock, line)
        if len(shown) > 1 and quantity != "fishing_mortality":
            canvas.key("Together", axes.plot(wide.index, wide[name], color=INK))
        if (bands := uncertainty.stock) is not None:
            own = bands[(bands.stock == name) & (bands.quantity == quantity)].set_index("year")
            ends = factor * own.loc[own.index.isin(wide.index), ["lower", "upper"]]
            _draw_interval(canvas, axes, wide[name], ends, uncertainty.label)
        _shade_years_without_data(canvas, axes, fish)
        from_zero(axes)
        # A very wide interval must not flatten the estimates.
        if (highest := wide.max().max()) > 0:
            axes.set_ylim(0, min(axes.get_ylim()[1], 3 * highest))
    caption = "Biomass is at the start of the year. Fishing mortality is at the most fished age."
    if "spawning_biomass" not in series.quantity.to_numpy():
        caption += " Without maturity or spawning, the model has no spawning biomass."
    if len(stocks) > 1 and uncertainty.stock is not None:
        caption += " Intervals are for the stocks together."
    return canvas.plot(f"{name}.", caption + _partial_note(fish, ", which some panels leave out"))


def _comparable(fish: Fish, series: DataFrame) -> DataFrame:
    """Without the fishing of a part of a year, or the recruits that came in the rest of it."""
    is_partial = series.year.isin(fish.partial_years)
    has_no_recruits = (series.quantity == "recruitment") & (series.value == 0)
    is_left_out = is_partial & (series.quantity.isin(_FLOWS) | has_no_recruits)
    return series if is_partial.all() else series[~is_left_out]


def _partial_note(fish: Fish, consequence: str = "") -> str:
    years = " and ".join(map(str, fish.partial_years))
    return f" The model covers only part of {years}{consequence}." if years else ""


def _draw_interval(
    canvas: Canvas, axes: Axes, estimates: Series, ends: DataFrame, label: str
) -> None:
    """An estimate without an interval is ringed, lest it look the most certain of all."""
    if ends.lower.notna().any():
        canvas.key(label, band(axes, ends.index, ends.lower, ends.upper, SKY, alpha=0.45))
    if len(loose := estimates[ends.index[ends.lower.isna()]]):
        rings = axes.plot(loose.index, loose, "o", color=RED, mfc="white", mew=0.8, ms=3)
        canvas.key("Not determined", rings)


def _marker(rows: DataFrame) -> str:
    return "o" if len(rows) < 3 else ""


def _shade_years_without_data(canvas: Canvas, axes: Axes, fish: Fish) -> None:
    known, years = fish.data_years, fish.series.year
    for start, end in ((years.min(), known[0] - 0.5), (known[-1] + 0.5, years.max())):
        if start < end:
            axes.axvspan(start, end, color=GREY, alpha=0.1, lw=0)
            canvas.key("Years without observations", Patch(color=GREY, alpha=0.1))


def _structure(fish: Fish, name: str, stocks: list[str]) -> Plot:
    canvas, removals, at_age = Canvas(3, 1.9), fish.table("removals"), fish.table("at_age")
    at_age = at_age[at_age.stock.isin(stocks)]
    bars = {}
    if len(removals):
        caught = removals[removals.prey.isin(stocks) & (removals.kind == "fleet")]
        if caught.biomass.any():
            by_fleet = caught.groupby(["year", "predator"], sort=False).biomass.sum()
            bars["Catch by fleet"] = by_fleet.unstack()
    if "area" in at_age and at_age.area.nunique() > 1:
        bars["Mean biomass by area"] = _yearly_mean(at_age, "area").unstack().add_prefix("Area ")
    colours = fills([column for wide in bars.values() for column in wide])
    for title, wide in bars.items():
        factor, unit = fish.units.of("biomass", wide.sum(axis=1))
        stacked_bars(canvas, axes := canvas.panel(title, "Year", unit), factor * wide, colours)
        from_zero(axes)
    _draw_initial_numbers(canvas, fish.units, at_age)
    cells = _yearly_mean(at_age, "age").reset_index()
    axes = canvas.panel("Biomass at age", "Year", "Age (years)")
    size = 0.7 * bubble_size(cells.year, cells.age, 2.8, 1.9)
    bubbles(axes, cells.year, cells.age, cells.biomass, cells.biomass.max(), size)
    factor, unit = fish.units.of("biomass", cells.biomass)
    largest = f"{number_text(factor * cells.biomass.max(), 3)} {unit.lower()}"
    caption = f"A bubble's area is the year's mean biomass; the largest is {largest}."
    return canvas.plot(f"{name} in detail.", caption + _partial_note(fish))


def _yearly_mean(at_age: DataFrame, column: str) -> Series:
    by_step = at_age.groupby(["year", "step", column]).biomass.sum()
    return by_step.groupby(["year", column]).mean()


def _draw_initial_numbers(canvas: Canvas, units: Units, at_age: DataFrame) -> None:
    first = at_age[at_age.year == at_age.year.min()]
    numbers = first[first.step == first.step.min()].groupby("age").number.sum()
    factor, unit = units.of("recruitment", numbers)
    axes = canvas.panel(f"The initial stock, in {first.year.min()}", "Age (years)", unit)
    marks.bars(axes, numbers.index, factor * numbers, GREY)
    from_zero(axes)


def _summary_table(fish: Fish, name: str, series: DataFrame) -> Table:
    wide = series.pivot(index="year", columns="quantity", values="value")
    scales = {
        quantity: fish.units.of(quantity, wide[quantity]) for quantity in TITLES if quantity in wide
    }
    columns = ["Year", *(f"{TITLES[q]} ({unit.lower()})" for q, (_, unit) in scales.items())]
    rows = [
        (str(year), *(Figure(number_text(row[q] * factor, 4)) for q, (factor, _) in scales.items()))
        for year, row in wide.iterrows()
    ]
    return Table(f"{name} by year", columns, rows, _partial_note(fish).strip(), is_folded=True)
