"""Growth, maturity and selectivity."""

from collections.abc import Iterator

import numpy as np
from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.fish import Fish
from paramin.report.marks import band
from paramin.report.page import Plot, Section
from paramin.report.scales import from_zero
from paramin.report.style import DASHES, INK, styles

AGE = "Age (years)"
#: An age or a length with less than this share of the fish is too thin to draw.
_THIN = 1e-7


def biology_section(fish: Fish) -> Section:
    blocks = [_growth(fish, name, stocks) for name, stocks in fish.populations.items()]
    return Section("Growth and selection", [*blocks, *_selectivity(fish)])


def sizes_at_age(fish: Fish, stocks: list[str]) -> DataFrame:
    """By age, over the fish of every area in the first step of the years with data."""
    rows = fish.in_data_years("at_age")
    rows = rows[rows.stock.isin(stocks) & (rows.step == rows.step.min())]
    numbers = rows.number.groupby(rows.age).sum()

    def mean(values: DataFrame) -> DataFrame:
        return (values * rows.number).groupby(rows.age).sum() / numbers

    sizes = DataFrame({x: mean(rows[x]) for x in ("mean_weight", "mean_length") if x in rows})
    if "stddev_length" in rows:
        squares = mean(rows.stddev_length**2 + rows.mean_length**2)
        sizes["stddev_length"] = np.sqrt((squares - sizes.mean_length**2).clip(lower=0))
    return sizes[numbers > _THIN * numbers.sum()]


def _growth(fish: Fish, name: str, stocks: list[str]) -> Plot:
    canvas, looks = Canvas(), styles(stocks)
    sizes = {stock: sizes_at_age(fish, [stock]) for stock in stocks}
    for column, title, unit in (
        ("mean_length", "Length", fish.units.length_axis(stocks)),
        ("mean_weight", "Weight", "Weight (kg)"),
    ):
        if column in sizes[stocks[0]]:
            axes = canvas.panel(f"{title} at age", AGE, unit)
            for stock, own in sizes.items():
                canvas.key(stock, axes.plot(own.index, own[column], marker="o", **looks[stock]))
                if column == "mean_length" and "stddev_length" in own:
                    ends = (own.mean_length + sign * own.stddev_length for sign in (-1, 1))
                    band(axes, own.index, next(ends), next(ends), looks[stock]["color"])
            from_zero(axes)
    for title, x, shares in _maturity(fish, stocks):
        axes = canvas.panel(title, x, "Proportion")
        axes.plot(shares.index, shares, color=INK)
        axes.set_ylim(0, 1.04)
    caption = (
        "Means over the years with data. Sizes are at the start of the year, and a band is one "
        "standard deviation either side."
    )
    return canvas.plot(f"{name}: growth and maturity.", caption)


def _maturity(fish: Fish, stocks: list[str]) -> Iterator[tuple[str, str, DataFrame]]:
    at_age, spawning = fish.in_data_years("at_age"), fish.table("spawning")
    length = fish.units.length_axis(stocks)
    if "maturity" in at_age:
        yield "Maturity at age", AGE, at_age.groupby("age").maturity.mean()
    immature = [x.name for x in (fish.spec.stocks if fish.spec else ()) if x.maturity]
    if set(immature) & set(stocks):
        for axis, label in (("length", length), ("age", AGE)):
            rows = fish.in_data_years(f"at_{axis}")
            rows = rows[rows.stock.isin(stocks)]
            if axis == "length":
                rows = _on_one_grid(rows)
            everyone = rows.groupby(axis).number.sum()
            mature = rows.number.where(~rows.stock.isin(immature), 0).groupby(rows[axis]).sum()
            shares = (mature / everyone)[everyone > _THIN * everyone.sum()]
            yield f"Maturity at {axis}", label, shares
    if len(spawning):
        for stock, own in spawning[spawning.stock.isin(stocks)].groupby("stock", sort=False):
            by_step = own.groupby(["year", "step", "length"]).proportion.max()
            yield f"Spawning of {stock}", length, by_step.groupby("length").mean()


def _on_one_grid(rows: DataFrame) -> DataFrame:
    """Stocks may have different length groups. The widest decide."""
    grids = [np.unique(own) for _, own in rows.groupby("stock").length]
    coarsest = max(grids, key=lambda grid: min(np.diff(grid), default=0.0))
    if not (width := min(np.diff(coarsest), default=0.0)):
        return rows
    groups = np.floor((rows.length - coarsest[0]) / width + 0.5)
    return rows.assign(length=coarsest[0] + width * groups)


def selection_curves(fish: Fish) -> DataFrame:
    """fleet, population, x, value; and a number for each curve, with the year since it holds."""
    if len(by_age := fish.table("selectivity")):
        renamed = by_age.rename(columns={"age": "x", "selectivity": "value"})
        return renamed.assign(population=next(iter(fish.populations)), curve=0, since=0)
    if (rows := fish.table("suitability")).empty:
        return rows
    population = {stock: name for name, stocks in fish.populations.items() for stock in stocks}
    rows = rows[(rows.kind == "fleet") & rows.prey.isin(population)]
    return DataFrame(
        {
            "fleet": rows.predator,
            "population": rows.prey.map(population),
            "curve": rows.groupby(["prey", "year", "step"]).ngroup(),
            "since": rows.year,
            "x": rows.length,
            "value": rows.suitability,
        }
    )


def selection_axis(fish: Fish, population: str) -> str:
    return fish.units.length_axis(fish.populations[population]) if fish.spec else AGE


def _selectivity(fish: Fish) -> Iterator[Plot]:
    if (curves := selection_curves(fish)).empty:
        return
    canvas, looks = Canvas(), styles(list(curves.fleet.unique()))
    for name, rows in curves.groupby("population", sort=False):
        axes = canvas.panel(name, selection_axis(fish, name), "Selectivity")
        for (fleet, since, _), own in rows.groupby(["fleet", "since", "curve"], sort=False):
            label, look = fleet, looks[fleet]
            if 1 < len(periods := sorted(set(rows.since[rows.fleet == fleet]))) <= len(DASHES):
                label, look = f"{fleet} from {since}", look | {"ls": DASHES[periods.index(since)]}
            canvas.key(label, axes.plot(own.x, own.value, **look))
        from_zero(axes)
    caption = "A fleet has several curves if they differ between stocks or change with time."
    yield canvas.plot("Selectivity of the fleets.", caption)
