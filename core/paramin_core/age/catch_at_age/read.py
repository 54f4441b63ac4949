"""The files of a catch-at-age model."""

import math
import re

import numpy as np

from paramin_core.age import data
from paramin_core.age.catch_at_age.model import FLEET, CatchAtAge, CatchAtAgeSpec
from paramin_core.age.data import DataSet, Parameter
from paramin_core.age.scores import Likelihood
from paramin_core.age.settings import Settings
from paramin_core.age.sheets import Sheet
from paramin_core.errors import ModelError
from paramin_core.native.table import Floats, Floats2

_UNDERSTOCKING_WEIGHT = 1e4
_USUAL_M = 0.2
#: A cold start has enough fish to give the largest landings at about this harvest rate.
_STARTING_RATE = 0.3


def read_catch_at_age(settings: Settings) -> CatchAtAge:
    ages = settings.span("ages")
    years, landings = _landings(settings.sheet("landings", ("year", "tonnes")))
    weights = _weights(settings.sheet("weights", ("year",), block=True), years, ages)
    gears = _gear_sections(settings)
    has_constants = settings.choice("coleraine_constants", (True, False), False)
    datasets = []
    for name, gear in gears.items():
        if "index" in gear:
            datasets.append(_index(name, gear, years))
        if "ages" in gear:
            datasets.append(_proportions(name, gear, years, ages, landings, has_constants))
        elif name != FLEET and "index" not in gear:
            raise gear.error("", f"the survey {name!r} has neither 'index' nor 'ages'")
    if not datasets:
        raise settings.error("", "there are no data: give [commercial] or a survey a table")
    has_relation = settings.choice("recruitment", ("free", "beverton-holt"), "free") != "free"
    if has_relation:
        cells = [(years[0], age) for age in ages[1:]] + [(year, ages[0]) for year in years]
        labels = dict(zip(("year", "age"), np.array(cells).T, strict=True))
        datasets.append(data.penalty("recruitment", labels))
    datasets.append(data.penalty("understocking", {"year": np.array(years)}, _UNDERSTOCKING_WEIGHT))

    numbers, biomass = _starting_stock(landings, weights)
    parameters = {
        "mortality": (Parameter("M", _USUAL_M, 0.01, 2, is_free=False),),
        **{f"gear {name}": _gear(name, ages, datasets, biomass) for name in gears},
        "relation": _relation(numbers[0]) if has_relation else (),
        "initial": tuple(map(_abundance, [f"initial.{age}" for age in ages[1:]], numbers[1:])),
        "recruits": tuple(_abundance(f"recruits.{year}", numbers[0]) for year in years),
    }
    return CatchAtAge(
        CatchAtAgeSpec(
            stock=settings.text("stock", "stock"),
            years=years,
            ages=ages,
            maturity=data.read_maturity(settings, ages),
            parameters=parameters,
            datasets=data.weighted(datasets, settings.section("likelihood")),
            landings=landings,
            weights=weights,
            timings={
                name: gear.number("timing", 0.5, most=1) if "index" in gear else 0.0
                for name, gear in gears.items()
            },
            sigma_r=settings.positive("sigma_r") if has_relation else math.inf,
        )
    )


def _landings(sheet: Sheet) -> tuple[range, Floats]:
    given = sheet.whole("year")
    years = range(given.min(), given.max() + 1)
    landings = sheet.amounts("tonnes")[data.rows_for(sheet, [(y,) for y in years], "year")]
    if not landings.any():
        raise ModelError.at(sheet.heading, "nothing is landed, so the stock's size is unknown")
    return years, landings


def _weights(sheet: Sheet, years: range, ages: range) -> Floats2:
    """The year after the last may have weights of its own."""
    weights = data.by_age(sheet, ages)
    sheet.require(weights.any(axis=1), weights.sum(axis=1), "a weight above 0 at some age")
    after = years[-1] + (years[-1] + 1 in sheet.columns["year"])
    return weights[data.rows_for(sheet, [(year,) for year in (*years, after)], "year")]


def _gear_sections(settings: Settings) -> dict[str, Settings]:
    surveys = settings.section("surveys")
    gears = {FLEET: settings.section(FLEET)}
    for name in surveys.values:
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or name == FLEET:
            rule = f"a survey's name is lower-case letters, digits and '_', and not {FLEET!r}"
            raise surveys.error(name, f"{rule}: found {name!r}")
        gears[name] = surveys.section(name)
    return gears


def _index(name: str, gear: Settings, years: range) -> DataSet:
    sheet = _observed_rows(gear, "index", ("year", "index"), "sigma", years)
    count = len(sheet.lines)
    if "sigma" in gear or "sigma" not in sheet.columns:
        sigma = np.full(count, gear.positive("sigma"))
    else:
        sigma = sheet.amounts("sigma", positive=True)
    return DataSet(
        name=f"{name}_index",
        kind=data.INDEX,
        likelihood=Likelihood.LOGNORMAL,
        labels={"year": sheet.whole("year")},
        observed=sheet.amounts("index", positive=True),
        precision=sigma,
        measures_abundance=True,
    )


def _proportions(
    name: str, gear: Settings, years: range, ages: range, landings: Floats, has_constants: bool
) -> DataSet:
    """Counts and percentages serve as well, since each row is divided by its sum."""
    sheet = _observed_rows(gear, "ages", ("year",), "sample_size", years)
    amounts, sampled = data.by_age(sheet, ages), sheet.whole("year")
    totals = amounts.sum(axis=1)
    sheet.require(totals > 0, totals, "a sum above 0 (leave out a year without a sample)")
    if "sample_size" not in gear and "sample_size" in sheet.columns:
        sizes = sheet.amounts("sample_size", positive=True)
    elif isinstance(gear.get("sample_size"), list):
        sizes = _scaled_by_landings(gear, landings[sampled - years[0]])
    else:
        sizes = np.full(len(sampled), gear.positive("sample_size"))
    return DataSet(
        name=f"{name}_ages",
        kind=data.PROPORTIONS,
        likelihood=Likelihood.ROBUST_NORMAL,
        labels={"year": sampled.repeat(len(ages)), "age": np.tile(ages, len(sampled))},
        observed=(amounts / totals[:, np.newaxis]).ravel(),
        precision=sizes.repeat(len(ages)),
        has_constants=has_constants,
    )


def _observed_rows(
    gear: Settings, key: str, required: tuple[str, ...], precision: str, years: range
) -> Sheet:
    """A year whose observations are all blank was not sampled."""
    sheet = gear.sheet(key, required, (precision,), block=key == "ages")
    values = sheet.block if key == "ages" else sheet.columns[key][:, np.newaxis]
    sheet = sheet.kept(~np.isnan(values).all(axis=1))
    sheet.whole("year", years, "the years of the landings")
    sheet.refuse_repeats("year")
    return sheet.kept(np.argsort(sheet.columns["year"]))


def _scaled_by_landings(gear: Settings, landings: Floats) -> Floats:
    least, most = gear.numbers("sample_size", 2)
    if not 0 < least <= most:
        raise gear.unexpected("sample_size", "[least, most], above 0,")
    return np.interp(landings, [landings.min(), landings.max()], [least, most])


def _starting_stock(landings: Floats, weights: Floats2) -> tuple[Floats, float]:
    """Numbers by age, and their biomass."""
    ages = np.arange(weights.shape[1])
    alive = np.exp(-_USUAL_M * ages - _STARTING_RATE * np.maximum(ages - len(ages) / 3, 0))
    biomass = landings.max() / _STARTING_RATE
    return alive * biomass / (alive @ weights.mean(axis=0)), biomass


def _abundance(name: str, guess: float) -> Parameter:
    value, lower, upper = (float(f"{guess * factor:.2g}") for factor in (1, 1e-4, 100))
    return Parameter(name, value, lower, upper)


def _gear(name: str, ages: range, datasets: list[DataSet], biomass: float) -> tuple[Parameter, ...]:
    """The fleet's curve is held flat: with a dome, a fit can invent old fish that no gear sees."""
    by_name = {dataset.name: dataset for dataset in datasets}
    index, full = by_name.get(f"{name}_index"), ages[0] + len(ages) // 3
    if samples := by_name.get(f"{name}_ages"):
        full = int(np.bincount(samples.labels["age"], samples.observed).argmax())
    shape = (
        Parameter(f"{name}.full", min(full + 0.5, ages[-1]), ages[0], ages[-1]),
        Parameter(f"{name}.left", 0.5, -4, 8),
        Parameter(f"{name}.right", 15 if name == FLEET else 4, -4, 15, is_free=name != FLEET),
    )
    if index is None:
        return shape
    log_q = round(float(np.log(index.observed / biomass).mean()))
    return (*shape, Parameter(f"{name}.logq", log_q, log_q - 10, log_q + 10))


def _relation(recruits: float) -> tuple[Parameter, ...]:
    return (
        _abundance("r0", recruits),
        Parameter("steepness", 0.9, 0.21, 1, is_free=False),
        Parameter("initial.rate", _STARTING_RATE, 0, 0.95),
    )
