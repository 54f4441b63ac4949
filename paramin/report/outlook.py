"""Projections and yield per recruit, from the tables of `paramin project` and `paramin ypr`."""

from collections.abc import Iterator
from pathlib import Path

from pandas import DataFrame

from paramin.report.canvas import Canvas
from paramin.report.folder import Folder
from paramin.report.marks import band
from paramin.report.page import Block, Plot, Section, frame_table, percent
from paramin.report.quantities import quantity_panels
from paramin.report.scales import from_zero
from paramin.report.style import INK, PALETTE, shades, styles
from paramin.report.units import Units

_PROJECTION, _RISK, _PER_RECRUIT = "projection.csv", "projection-risk.csv", "ypr.csv"
_PROJECTED = ("biomass", "spawning_biomass", "yield", "recruitment", "fishing_mortality")
_POINT_MARKERS = {"Fmax": "o", "F0.1": "s"}


def has_outlook(folder: Path) -> bool:
    return (folder / _PROJECTION).exists() or (folder / _PER_RECRUIT).exists()


def outlook_sections(top: Folder, units: Units) -> Iterator[Section]:
    """From the folder itself, and from those directly within it."""
    for name, title, draw in (
        (_PROJECTION, "Projections", _projection),
        (_PER_RECRUIT, "Yield per recruit", _per_recruit),
    ):
        blocks = list(draw(top, units))
        for path in sorted(top.path.glob(f"*/{name}")):
            inner = Folder(path.parent, top.warnings)
            blocks.append(Section(path.parent.name, list(draw(inner, units))))
        yield Section(title, blocks)


def _projection(folder: Folder, units: Units) -> Iterator[Block]:
    rows = folder.table(_PROJECTION, "scenario quantity", "year lower median upper")
    if rows is not None and len(rows := rows[rows.quantity.isin(_PROJECTED)]):
        yield _scenarios(rows, folder.table(_RISK, "scenario", "year limit risk"), units)
    masses = "mean_biomass mean_spawning_biomass mean_yield final_spawning_biomass lower upper"
    summary = folder.table("projection-summary.csv", "scenario", f"mean_f {masses} risk")
    if summary is not None:
        factor, unit = units.of("biomass", summary[masses.split()])
        summary = summary.assign(
            **(factor * summary[masses.split()]), risk=summary.risk.map(percent)
        )
        caption = (
            f"Weights are in {unit.lower()}. Lower and Upper hold 90% of the final spawning "
            "biomasses. Risk is the chance of ever being below the limit."
        )
        yield frame_table("Summary", summary, caption)


def _scenarios(rows: DataFrame, risks: DataFrame | None, units: Units) -> Plot:
    canvas, names = Canvas(), list(rows.scenario.unique())
    looks = styles(names) if len(names) <= len(PALETTE) else shades(names)
    for axes, own, factor in quantity_panels(canvas, units, rows, "upper"):
        distinct = own.drop_duplicates(["year", "lower", "median", "upper"])
        if len(names) > 1 and distinct.year.is_unique:
            own = distinct.assign(scenario="All alike")
        for name, x in own.groupby("scenario", sort=False):
            look = looks.get(name, {"color": INK})
            canvas.key(name, axes.plot(x.year, factor * x["median"], **look))
            band(axes, x.year, factor * x.lower, factor * x.upper, look["color"], alpha=0.13)
        if risks is not None and own.quantity.iloc[0] == "spawning_biomass":
            limit = axes.axhline(factor * risks.limit.iloc[0], color=INK, ls=":", lw=1)
            size, unit = units.of("biomass", risks.limit)
            canvas.key(f"Limit, {size * risks.limit.iloc[0]:.4g} {unit.lower()}", limit)
    if risks is not None:
        axes = canvas.panel("Risk", "Year", "Replicates below the limit (%)")
        for name, own in risks.groupby("scenario", sort=False):
            axes.plot(own.year, 100 * own.risk, **looks.get(name, {}))
        axes.set_ylim(-2, 102)
    caption = (
        "Lines are medians, and bands hold the middle 90% of the replicates. "
        "They show the variation of recruitment alone, not the uncertainty of the fit."
    )
    return canvas.plot("Each scenario.", caption)


def _per_recruit(folder: Folder, _units: Units) -> Iterator[Block]:
    numbers = "a50 l50 f mean_f yield spawning_biomass share_of_unfished"
    curves = folder.table(_PER_RECRUIT, "method", numbers)
    if curves is None:
        return
    points = folder.table("ypr-points.csv", "method point", numbers)
    yield _curves(curves, points)
    if points is not None:
        shown = points.drop(columns=["method", "a50", "l50"])
        shown.insert(0, "curve", _curve_names(points))
        caption = "Weights are in kg per recruit. A point is blank if the curve has none."
        yield frame_table("Reference points", shown, caption)


def _curve_names(rows: DataFrame) -> list[str]:
    def name(row: DataFrame) -> str:
        gear = row[["a50", "l50"]].dropna().iloc[:1]
        return ", ".join([row.method, *(f"{key} = {value:g}" for key, value in gear.items())])

    return [name(row) for _, row in rows.iterrows()]


def _curves(curves: DataFrame, points: DataFrame | None) -> Plot:
    canvas = Canvas(2, 2.2)
    curves = curves.assign(curve=_curve_names(curves)).sort_values("f", kind="stable")
    looks = styles(list(curves.curve.unique()))
    for column, title in (("yield", "Yield"), ("spawning_biomass", "Spawning biomass")):
        axes = canvas.panel(title, "Fishing mortality (per year)", "Per recruit (kg)")
        for name, own in curves.groupby("curve", sort=False):
            canvas.key(name, axes.plot(own.f, own[column], **looks[name]))
        if points is not None:
            for point, marker in _POINT_MARKERS.items():
                own = points[(points.point == point) & (points.f <= curves.f.max())]
                marks = axes.plot(own.f, own[column], marker, color=INK, mfc="white", ms=5)
                canvas.key(point, marks)
        from_zero(axes)
    return canvas.plot("Per recruit,", "at equilibrium.")
