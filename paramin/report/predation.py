"""Who eats whom, where the model has stocks that eat."""

from collections.abc import Iterator

import numpy as np

from paramin.report.canvas import Canvas
from paramin.report.fish import Fish
from paramin.report.marks import stacked_bars
from paramin.report.page import Plot, Section
from paramin.report.scales import from_zero
from paramin.report.style import fills, shades, styles

_PREDATOR_LENGTHS = 5


def predation_section(fish: Fish) -> Section:
    return Section("Predation", [*_mortality(fish), *_eaten(fish), *_diet(fish), *_choice(fish)])


def _mortality(fish: Fish) -> Iterator[Plot]:
    yearly = fish.table("yearly")
    if "predation_mortality" not in yearly or not yearly.predation_mortality.any():
        return
    canvas, looks = Canvas(), styles(["predation_mortality", "fishing_mortality"])
    for stock, rows in yearly.groupby("stock", sort=False):
        if rows.predation_mortality.any():
            axes = canvas.panel(stock, "Year", "Mortality (per year)")
            for column, look in looks.items():
                label = column.partition("_")[0].capitalize()
                canvas.key(label, axes.plot(rows.year, rows[column], **look))
            from_zero(axes)
    yield canvas.plot("Predation mortality,", "beside fishing. Each is the largest over the ages.")


def _eaten(fish: Fish) -> Iterator[Plot]:
    removals = fish.table("removals")
    if removals.empty or not (eaten := removals[removals.kind == "stock"]).biomass.any():
        return
    canvas, colours = Canvas(), fills(list(eaten.predator.unique()))
    for prey, rows in eaten.groupby("prey", sort=False):
        wide = rows.groupby(["year", "predator"], sort=False).biomass.sum().unstack()
        factor, unit = fish.units.of("biomass", wide.sum(axis=1))
        axes = canvas.panel(f"{prey} eaten", "Year", unit)
        stacked_bars(canvas, axes, factor * wide, colours)
        from_zero(axes)
    yield canvas.plot("Consumption", "by each predator.")


def _diet(fish: Fish) -> Iterator[Plot]:
    diet = fish.table("diet")
    if diet.empty or not (diet := diet[diet.kind == "stock"]).biomass.any():
        return
    canvas, colours = Canvas(2), fills(list(diet.prey.unique()))
    for predator, rows in diet.groupby("predator", sort=False):
        length = fish.units.length_axis([predator], "Predator's length")
        for column, label in (("year", "Year"), ("predator_length", length)):
            wide = rows.groupby([column, "prey"], sort=False).biomass.sum().unstack()
            axes = canvas.panel(predator, label, "Share of diet (%)")
            stacked_bars(canvas, axes, 100 * wide.div(wide.sum(axis=1), axis=0), colours)
            axes.set_ylim(0, 100)
    yield canvas.plot("Diet,", "by weight, through the years and by the predator's size.")


def _choice(fish: Fish) -> Iterator[Plot]:
    rows = fish.table("suitability")
    if rows.empty:
        return
    rows = rows[(rows.kind == "stock") & rows.prey.isin(fish.table("yearly").stock)]
    for predator, own in rows.groupby("predator", sort=False):
        canvas, lengths = Canvas(), own.predator_length.unique()
        picks = np.linspace(0, len(lengths) - 1, _PREDATOR_LENGTHS).round().astype(int)
        looks = shades(list(np.unique(lengths[picks])))
        for prey, pair in own.groupby("prey", sort=False):
            axes = canvas.panel(
                prey, fish.units.length_axis([prey], "Prey's length"), "Suitability"
            )
            latest = pair.drop_duplicates(["predator_length", "length"], keep="last")
            for length, look in looks.items():
                curve = latest[latest.predator_length == length]
                line = axes.plot(curve.length, curve.suitability, **look)
                canvas.key(f"Predator of {length:g} {fish.units.length([predator])}", line)
            from_zero(axes)
        yield canvas.plot(f"Suitability of prey for {predator},", "at the end of the run.")
