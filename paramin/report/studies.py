"""The findings of a batch of fits, from the tables in its folder."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.marks import band, heat_map
from paramin.report.page import Block, Section, Table, frame_table, percent, score
from paramin.report.quantities import (
    MAIN_LOOK,
    by_leading_stock,
    leading_stocks,
    quantity_panels,
    title_of,
    trajectories,
)
from paramin.report.reweighting import reweighting_blocks
from paramin.report.style import BLUE, GREY, INK, PALETTE, shades, styles
from paramin.report.subject import Subject
from paramin.report.uncertainty import interval_label
from paramin.storage.record import FINISHED
from paramin.studies.refits import BASE
from paramin.studies.starts import SAME_SCORE

#: The relative change that gets the deepest shade.
_DEEPEST = 0.5


def study_section(subject: Subject) -> Section:
    record = subject.run.record
    if record.command == "fit" and len(record.fits) < 2:
        return Section("", [])
    kind = record.settings.get("the study", record.command)
    title, draw = _STUDIES.get(kind, ("Stages", _stages))
    is_over = record.state == FINISHED
    blocks = list(draw(subject)) if is_over else ["Its findings come when every fit has ended."]
    rows = [
        (name, fit.state, fit.evaluations, score(fit.best.score), fit.reason)
        for name, fit in record.fits.items()
    ]
    columns = ("Fit", "State", "Evaluations", "Best score", "Ended because")
    fits = Table(f"Every fit ({len(rows)})", columns, rows, is_folded=is_over and kind in _STUDIES)
    return Section(title, [*blocks, fits])


def _stock(subject: Subject) -> DataFrame | None:
    return subject.folder.table("stock.csv", "fit stock quantity", "year value change")


def _fits_side_by_side(
    subject: Subject, colour: Callable[[list[str]], dict[str, Any]], caption: str
) -> Iterator[Block]:
    if (stock := _stock(subject)) is not None:
        others = [fit for fit in stock.fit.unique() if fit != BASE]
        looks = {fit: {"lw": 1.1, **look} for fit, look in colour(others).items()}
        yield from trajectories(subject.units, stock, {BASE: MAIN_LOOK} | looks, caption)


def _alike(fits: list[str]) -> dict[str, Any]:
    return {fit: {"color": BLUE, "alpha": 0.45, "label": "the other fits"} for fit in fits}


def _stages(subject: Subject) -> Iterator[Block]:
    names = list(subject.run.record.fits)
    if (stock := subject.stock_in(names)) is not None:
        yield from trajectories(subject.units, stock, styles(names), "The stock after each stage.")


def _starts(subject: Subject) -> Iterator[Block]:
    folder = subject.folder
    if (optima := folder.table("optima.csv", "best_fit", "score above_best fits")) is not None:
        yield frame_table("The distinct optima", optima.assign(score=optima.score.map(score)))
    if (starts := folder.table("starts.csv", "", "score")) is not None:
        canvas = Canvas()
        axes = canvas.panel("", "Fits, from the best", "Score above the best")
        axes.plot(range(1, len(starts) + 1), starts.score - starts.score.min(), "o", color=BLUE)
        axes.locator_params("x", integer=True)
        # Without a least height, rounding would look like disagreement.
        top = max(np.ptp(starts.score.to_numpy()), 10 * SAME_SCORE * abs(starts.score.min()), 1e-9)
        axes.set_ylim(-0.05 * top, 1.05 * top)
        yield canvas.plot("Where the starts ended.")
    yield from _fits_side_by_side(subject, _alike, "The stock according to each start.")
    numbers = "best least median greatest sd spread_at_best spread"
    if (spread := folder.table("spread.csv", "parameter", numbers)) is not None:
        caption = (
            "A spread is a share of the parameter's range: at the best optimum, and in all fits."
        )
        spread = spread.sort_values("spread", ascending=False)
        shares = spread[["spread_at_best", "spread"]].map(percent)
        yield frame_table("Parameters", spread.assign(**shares), caption)


def _sensitivity(subject: Subject) -> Iterator[Block]:
    def looks(fits: list[str]) -> dict[str, Any]:
        return styles(fits) if len(fits) <= 3 * len(PALETTE) else _alike(fits)

    yield from _fits_side_by_side(subject, looks, "The stock in each scenario.")
    if (stock := _stock(subject)) is not None:
        year = subject.fish.data_years[-1] if subject.fish else stock.year.max()
        leading = leading_stocks(stock)
        last = stock[(stock.year == year) & (stock.fit != BASE) & stock.stock.isin(leading)]
        heads = last.quantity.map(title_of) + (" of " + last.stock if len(leading) > 1 else "")
        yield from _changes(last.assign(head=heads), f"The stock in {year}")
    if (scores := subject.folder.table("sensitivity.csv", "fit component", "change")) is not None:
        yield from _changes(scores.assign(head=scores.component), "Each component's score")


def _changes(rows: DataFrame, subject: str) -> Iterator[Block]:
    if len(rows := rows.dropna(subset="change")):
        wide = rows.groupby(["fit", "head"], sort=False).change.first().unstack()
        texts = wide.map(percent, sign="+")
        yield heat_map(wide / _DEEPEST, texts, f"{subject},", "as a change from the base fit.")


def _perturb(subject: Subject) -> Iterator[Block]:
    changes = {"change_that_year": "In that year", "change_in_last_year": "In the last year"}
    effects = subject.folder.table("perturb.csv", "stock quantity", f"year {' '.join(changes)}")
    for stock, own in by_leading_stock(effects):
        canvas, looks = Canvas(), styles(list(changes))
        for quantity, rows in own.groupby("quantity", sort=False):
            axes = canvas.panel(title_of(quantity), "Year of the changed survey", "Change (%)")
            axes.axhline(0, color=GREY, lw=0.8)
            for column, label in changes.items():
                line = axes.plot(rows.year, 100 * rows[column], marker="o", **looks[column])
                canvas.key(label, line)
        yield canvas.plot(f"{stock}.", "The effect of an error in one year's survey.")
    yield from _fits_side_by_side(subject, shades, "The stock with each year's survey changed.")


def _retro(subject: Subject) -> Iterator[Block]:
    def ending_in_dots(fits: list[str]) -> dict[str, Any]:
        return {
            fit: look | {"marker": "o", "markevery": [-1]} for fit, look in shades(fits).items()
        }

    if (rho := subject.folder.table("rho.csv", "stock quantity", "peels rho")) is not None:
        caption = (
            "The mean relative difference of each peel's last year from the whole fit. "
            "Above zero, earlier assessments would have given too much."
        )
        yield frame_table("Mohn's rho", rho.assign(quantity=rho.quantity.map(title_of)), caption)
    yield from _fits_side_by_side(subject, ending_in_dots, "The fit without its latest years.")
    if (fixed := subject.folder.table("fixed.csv", "fit parameter", "")) is not None:
        caption = "No data inform them, so they keep the whole fit's values, which flatters rho."
        yield frame_table("Parameters that were fixed", fixed, caption, is_folded=True)


def _profile(subject: Subject) -> Iterator[Block]:
    rows = subject.folder.table("profile.csv", "fit parameter component", "value rise")
    if rows is not None:
        name, canvas = rows.parameter.iloc[0], Canvas(2, 2.2)
        wide = rows.groupby(["value", "component"]).rise.first().unstack()
        total, moving = wide.sum(axis=1), wide.loc[:, wide.any()]
        axes = canvas.panel("In all", name, "Rise of the weighted score")
        axes.plot(total.index, total, marker="o", color=INK)
        axes = canvas.panel("By component", name, "Rise of the weighted score")
        for component, look in styles(list(moving)).items():
            canvas.key(component, axes.plot(moving.index, moving[component], **look))
        yield canvas.plot(f"Profile of {name}.", "The other parameters are fitted at each value.")
        cells = np.column_stack((wide.index, total, moving)).tolist()
        yield Table("The rise at each value", [name, "In all", *moving], cells, is_folded=True)
        values = dict(zip(rows.fit, rows.value, strict=True))

        def by_value(fits: list[str]) -> dict[str, Any]:
            known = {fit: values.get(fit, np.nan) for fit in fits}
            looks = shades(sorted(fits, key=known.__getitem__))
            return {fit: look | {"label": f"{known[fit]:.5g}"} for fit, look in looks.items()}

        yield from _fits_side_by_side(subject, by_value, f"The stock at each value of {name}.")


def _bootstrap(subject: Subject) -> Iterator[Block]:
    folder, label = subject.folder, interval_label(subject)
    bands = folder.table(
        "stock_intervals.csv", "stock quantity", "year estimate lower median upper"
    )
    for stock, own in by_leading_stock(bands):
        canvas = Canvas(3, 1.9)
        for axes, rows, factor in quantity_panels(canvas, subject.units, own, "upper"):
            canvas.key("Estimate", axes.plot(rows.year, factor * rows.estimate, color=INK))
            median = axes.plot(rows.year, factor * rows["median"], color=BLUE, ls="--")
            canvas.key("Median of the replicates", median)
            canvas.key(label, band(axes, rows.year, factor * rows.lower, factor * rows.upper))
        yield canvas.plot(f"{stock}.", f"From {len(subject.run.record.fits) - 1} replicates.")
    numbers = "estimate mean sd lower median upper"
    if (intervals := folder.table("intervals.csv", "parameter", numbers)) is not None:
        yield frame_table(f"Parameters, with their {label.lower()}", intervals, is_folded=True)


_STUDIES: dict[str, tuple[str, Callable[[Subject], Iterable[Block]]]] = {
    "reweight": ("Reweighting", reweighting_blocks),
    "starts": ("Other starts", _starts),
    "sensitivity": ("Sensitivity", _sensitivity),
    "perturb": ("Survey errors", _perturb),
    "retro": ("Retrospective", _retro),
    "profile": ("Profile", _profile),
    "bootstrap": ("Bootstrap", _bootstrap),
}
