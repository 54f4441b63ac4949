"""The effect on the stock of one year's error in a survey, after Howell (2004)."""

from collections.abc import Sequence
from functools import partial

from paramin.errors import InputError
from paramin.fisheries.fish_model import FishModel
from paramin.fisheries.stock_series import last_year_table, series_by_fit, stock_findings
from paramin.studies.batch import Batch
from paramin.studies.findings import Cell, Findings, relative_change, table
from paramin.studies.refits import BASE, refit_base
from paramin.studies.setup import Setup, matching_any
from paramin.studies.tasks import Task

FACTOR = 1.5


def chosen_surveys(model: FishModel, setup: Setup, patterns: Sequence[str]) -> list[str]:
    counted = {setup.component_names[index] for index in setup.data_sets}
    names = [name for name, years in model.survey_years().items() if years and name in counted]
    if not names:
        raise InputError("the fitted run has no survey with data and a weight above zero")
    return [names[i] for i in matching_any(patterns or ["*"], names, "survey", "--survey")]


def survey_years(model: FishModel, surveys: Sequence[str], wanted: Sequence[int]) -> list[int]:
    years = sorted({year for name in surveys for year in model.survey_years()[name]})
    for year in wanted:
        if year not in years:
            listed = ", ".join(map(str, years))
            raise InputError(f"--years: expected a year of the survey ({listed}), found {year}")
    return sorted(set(wanted)) or years


def perturb(
    batch: Batch,
    model: FishModel,
    setup: Setup,
    surveys: Sequence[str],
    years: Sequence[int],
    factor: float,
    last_year: int,
) -> Findings:
    base = refit_base(batch, setup, len(years))
    year_of = {f"{year} x{factor:g}": year for year in years}
    batch.run(
        [
            Task(name, base.setup, partial(model.scaled, surveys, year, factor))
            for name, year in year_of.items()
        ]
    )
    series = series_by_fit(batch, model, rebuild=False)
    rows: list[tuple[Cell, ...]] = []
    for name, own in list(series.items())[1:]:
        for key in series[BASE].keys:
            changes = (
                relative_change(own.at(key, year), series[BASE].at(key, year))
                for year in (year_of[name], last_year)
            )
            rows.append((name, year_of[name], *key, *changes))
    effects = table("fit year stock quantity change_that_year change_in_last_year", rows)
    note = f"Multiplied by {factor:g}, in one year at a time: {', '.join(surveys)}."
    findings = Findings({"perturb.csv": effects}, [note, last_year_table(series, last_year)])
    return findings.add(stock_findings(series))
