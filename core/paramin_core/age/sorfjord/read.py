"""The files of a Sørfjord model."""

from dataclasses import dataclass

import numpy as np

from paramin_core.age import data
from paramin_core.age.data import DataSet, Parameter
from paramin_core.age.scores import Likelihood
from paramin_core.age.settings import Settings
from paramin_core.age.sheets import Sheet
from paramin_core.age.sorfjord.dynamics import QUARTERS
from paramin_core.age.sorfjord.model import Sorfjord, SorfjordSpec, recruit_steps
from paramin_core.errors import ModelError
from paramin_core.native.table import Floats, Floats2, Ints

_DATE = ("year", "quarter")
_QUARTERS = range(1, QUARTERS + 1)
#: Name -> kind, likelihood, the labels of a row, and the label of a column.
_DATA = {
    "catch": ("catchinnumbers", Likelihood.SQUARES, _DATE, "age"),
    "survey": (data.INDEX, Likelihood.SQUARES, _DATE, "age"),
    "tag_catch": ("recaptures", Likelihood.PEARSON, ("batch", *_DATE), "age"),
    "tag_survey": ("recaptures", Likelihood.PEARSON, ("batch", *_DATE), "age"),
    "feeding": ("stomachcontent", Likelihood.PEARSON, (*_DATE, "predator_length"), "prey_length"),
}


@dataclass(frozen=True)
class _Calendar:
    years: range
    steps: range

    @property
    def size(self) -> int:
        return len(self.years) * QUARTERS

    def date(self, step: int) -> tuple[int, int]:
        return self.years[step // QUARTERS], step % QUARTERS + 1

    def steps_of(self, sheet: Sheet) -> Ints:
        years = sheet.whole("year", self.years, "the model's years")
        steps = (years - self.years[0]) * QUARTERS + sheet.whole("quarter", _QUARTERS) - 1
        is_inside = (steps >= self.steps.start) & (steps < self.steps.stop)
        sheet.require(is_inside, sheet.columns["quarter"], "a 'quarter' within the model's time")
        return steps


def read_sorfjord(settings: Settings) -> Sorfjord:
    ages, calendar = settings.span("ages"), _calendar(settings)
    quarter = settings.whole("recruit_quarter", _QUARTERS, 3)
    lengths, spreads, weights = _sizes(settings, calendar, ages)
    effort, releases = _effort(settings, calendar), _releases(settings, calendar, ages)
    tables = settings.section("data")
    datasets = [
        _observations(name, tables, calendar, ages, effort, releases)
        for name in _DATA
        if name in tables
    ]
    if not datasets:
        raise settings.error("data", f"there are no data: [data] takes {', '.join(_DATA)}")
    has_relation = "recruits_per_kg" in settings
    return Sorfjord(
        SorfjordSpec(
            stock=settings.text("stock", "stock"),
            years=calendar.years,
            ages=ages,
            maturity=data.read_maturity(settings, ages),
            parameters=_parameters(calendar, ages, quarter),
            datasets=data.weighted(datasets, settings.section("likelihood")),
            steps=calendar.steps,
            recruit_quarter=quarter,
            effort=effort,
            lengths=lengths,
            length_spreads=spreads,
            weights=weights,
            releases=releases,
            length_step=settings.positive("length_step", 5),
            recruits_per_spawner=settings.positive("recruits_per_kg") if has_relation else None,
        )
    )


def _calendar(settings: Settings) -> _Calendar:
    first = settings.whole("first_year", range(10_000))
    years = range(first, settings.whole("last_year", range(first + 1, first + 300)) + 1)
    start = settings.whole("first_quarter", _QUARTERS, 1) - 1
    return _Calendar(years, range(start, len(years) * QUARTERS))


def _sizes(settings: Settings, calendar: _Calendar, ages: range) -> tuple[Floats2, ...]:
    """Without a column of years, the table serves for every year."""
    measures = ("length", "sd", "weight")
    sheet = settings.sheet("sizes", ("quarter", "age", *measures), ("year",))
    labels = (*_DATE, "age") if "year" in sheet.columns else ("quarter", "age")
    # Quarters before the first are never used, and borrow from the following year.
    steps = [step + QUARTERS * (step not in calendar.steps) for step in range(calendar.size)]
    wanted = [(*calendar.date(step), age)[-len(labels) :] for step in steps for age in ages]
    rows = data.rows_for(sheet, wanted, *labels).reshape(calendar.size, len(ages))
    return tuple(sheet.amounts(name, positive=True)[rows] for name in measures)


def _effort(settings: Settings, calendar: _Calendar) -> Floats:
    effort = np.zeros(calendar.size)
    if "effort" in settings:
        sheet = settings.sheet("effort", (*_DATE, "hours"), ("c1",))
        sheet.refuse_repeats(*_DATE)
        c1 = sheet.amounts("c1", positive=True) if "c1" in sheet.columns else 1
        effort[calendar.steps_of(sheet)] = sheet.amounts("hours") / c1
    return effort


def _releases(settings: Settings, calendar: _Calendar, ages: range) -> dict[int, Floats2]:
    if "releases" not in settings:
        return {}
    sheet = settings.sheet("releases", ("batch", *_DATE), block=True)
    sheet.refuse_repeats("batch", *_DATE)
    _check_ages(sheet, ages)
    sheet.require(sheet.block >= 0, sheet.block, "a number of at least 0")
    batches = sheet.whole("batch").tolist()
    releases = {batch: np.zeros((calendar.size, len(ages))) for batch in sorted(batches)}
    for batch, step, numbers in zip(batches, calendar.steps_of(sheet), sheet.block, strict=True):
        releases[batch][step, sheet.numbered - ages[0]] = numbers
    return releases


def _check_ages(sheet: Sheet, ages: range) -> None:
    for age in sheet.numbered:
        if age not in ages:
            expected = f"expected ages from {ages[0]} to {ages[-1]}"
            raise ModelError.at(sheet.heading, f"{expected}, found the column {age}")


def _observations(
    name: str,
    tables: Settings,
    calendar: _Calendar,
    ages: range,
    effort: Floats,
    releases: dict[int, Floats2],
) -> DataSet:
    """A blank cell, like a missing row or column, was not observed. A zero was."""
    kind, likelihood, row_labels, column_label = _DATA[name]
    sheet = tables.sheet(name, row_labels, block=True)
    sheet = sheet.kept(~np.isnan(sheet.block).all(axis=1))
    sheet.refuse_repeats(*row_labels)
    sheet.require(~(sheet.block < 0), sheet.block, "a number of at least 0")
    steps, is_caught = calendar.steps_of(sheet), (sheet.block > 0).any(axis=1)
    if column_label == "age":
        _check_ages(sheet, ages)
    if name.endswith("survey"):
        sheet.require((effort[steps] > 0) | ~is_caught, effort[steps], "'effort' in this quarter")
    if "batch" in row_labels:
        for row, batch in enumerate(sheet.whole("batch").tolist()):
            if batch not in releases or not releases[batch][: steps[row] + 1].any():
                raise sheet.error(row, f"no fish of batch {batch} has been released by this date")
    rows, columns = np.nonzero(~np.isnan(sheet.block))
    labels = {label.replace("quarter", "step"): sheet.whole(label)[rows] for label in row_labels}
    floor = tables.positive(f"{name}_floor", 1e-6) if likelihood == Likelihood.PEARSON else 0.0
    return DataSet(
        name=name,
        kind=kind,
        likelihood=likelihood,
        labels={**labels, column_label: sheet.numbered[columns]},
        observed=sheet.block[rows, columns],
        precision=np.full(len(rows), floor),
        measures_abundance=name == "survey",
    )


def _parameters(calendar: _Calendar, ages: range, quarter: int) -> dict[str, tuple[Parameter, ...]]:
    """The values are those that Pedersen and Pope found or assumed, where they give one."""
    # The youngest age exists at the start only if it has already recruited.
    youngest = 0 if calendar.steps.start >= quarter else 1
    recruit_years = [calendar.date(step)[0] for step in recruit_steps(calendar.steps, quarter)]
    return {
        "mortality": (Parameter("M1", 0.26, 0.01, 2),),
        "cannibalism": (
            Parameter("um2", 0.0121, 0, 1),
            Parameter("mu", 4.26, 1, 8),
            Parameter("sigma", 0.79, 0.1, 3),
        ),
        "commercial": (
            Parameter("alpha", 0.015, 0, 0.2, is_free=False),
            Parameter("beta", 0.14, 0.01, 2),
            Parameter("delta", 48, 5, 150),
        ),
        "research": (
            Parameter("k", 1.4e-4, 1e-8, 0.1),
            Parameter("phi", 0.26, 0.01, 2),
            Parameter("gamma", 29.6, 5, 150),
        ),
        "tagging": (
            Parameter("c2", 0.8, 0, 1, is_free=False),
            Parameter("c3", 0.1, 0, 1, is_free=False),
            Parameter("c4", 0.1, 0, 5, is_free=False),
        ),
        # Only their ratios count, so the first is fixed.
        "intensity": tuple(Parameter(f"intensity.{q}", 1, 0.001, 100, q > 1) for q in _QUARTERS),
        "fishing": tuple(Parameter(f"F.{year}", 0.1, 1e-4, 3) for year in calendar.years),
        "initial": tuple(
            Parameter(f"initial.{age}", float(f"{200 * 0.6**age:.2g}"), 0, 1e5)
            for age in ages[youngest:]
        ),
        "recruits": tuple(Parameter(f"recruits.{year}", 380, 0.1, 1e5) for year in recruit_years),
    }
