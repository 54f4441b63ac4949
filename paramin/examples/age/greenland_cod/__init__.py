"""West Greenland inshore cod (Hedeholm, Retzel and Magnusson 2013)."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from paramin.examples.age import synthetic
from paramin.examples.age.synthetic import as_point, with_values, write_rows
from paramin_core.age import noise
from paramin_core.age.catch_at_age.model import CatchAtAge
from paramin_core.age.read import read_age_model

AGES = np.arange(1, 11)
PUBLISHED = {
    "commercial.full": 4.6,
    "commercial.left": 0.1,
    "commercial.right": 4.9,
    "survey.full": 2.1,
    "survey.left": -0.8,
    "survey.right": 1.3,
    "survey.logq": math.log(0.0155),
}
UNSAMPLED = {
    "commercial": (1998, 2001),
    "survey": (*range(1976, 1985), 1999, 2000, 2001, 2007, 2008, 2009),
}
#: Assumed, and interpolated between these years. Recruits are in thousands.
HARVEST_RATES = {1976: 0.4, 1983: 0.6, 1990: 0.7, 1996: 0.5, 2004: 0.45, 2012: 0.27}
MEDIAN_RECRUITS = {1976: 20_000, 1985: 25_000, 1992: 3_000, 1998: 5_000, 2005: 20_000}


def write(folder: Path, name: str, *, seed: int, short: bool) -> None:
    random = np.random.default_rng(seed)
    years = np.arange(1994 if short else 1976, 2013)
    values = _true_values(years, random)
    first_recruits = round(values[f"recruits.{years[0]}"], -2)
    synthetic.copy_texts(
        __name__, folder, seed=seed, first_year=years[0], first_recruits=first_recruits
    )
    _write_frame(folder, years)
    model = read_age_model(folder).model
    assert isinstance(model, CatchAtAge)
    truth = as_point(with_values(model.parameters, values))
    _land(model, truth)
    write_rows(
        folder / "landings.csv", ("year", "tonnes"), zip(years, model.spec.landings, strict=True)
    )

    model = read_age_model(folder).model
    for data, expected in zip(model.spec.datasets, model.expected(truth), strict=True):
        drawn, path = noise.simulated(data, expected, 0, random), folder / f"{data.name}.csv"
        if data.name.endswith("_ages"):
            synthetic.write_wide(path, ["year"], drawn)
        elif data.name.endswith("_index"):
            write_rows(
                path, ("year", "index"), zip(data.labels["year"], drawn.observed, strict=True)
            )

    cold_start = [
        replace(p, value=PUBLISHED[p.name]) if p.name == "commercial.right" else p
        for p in read_age_model(folder).model.parameters
    ]
    synthetic.write_start_and_truth(folder, cold_start, with_values(cold_start, values))


def _write_frame(folder: Path, years: np.ndarray) -> None:
    """The assumed biology, and tables that say only which years were sampled."""
    weights = 1e-5 * (110 * (1 - np.exp(-0.13 * AGES))) ** 3
    write_rows(folder / "weights.csv", ["year", *AGES], ([year, *weights] for year in years))
    mature = (1 / (1 + np.exp(-1.5 * (AGES - 5)))).round(3)
    write_rows(folder / "maturity.csv", ("age", "mature"), zip(AGES, mature, strict=True))
    write_rows(folder / "landings.csv", ("year", "tonnes"), ((year, 1) for year in years))
    for gear, gaps in UNSAMPLED.items():
        sampled = np.setdiff1d(years, gaps)
        write_rows(folder / f"{gear}_ages.csv", ["year", *AGES], ([y, *AGES] for y in sampled))
    write_rows(folder / "survey_index.csv", ("year", "index"), ((year, 1) for year in sampled))


def _between(years: np.ndarray, knots: dict[int, float] | dict[int, int]) -> np.ndarray:
    return np.interp(years, list(knots), list(knots.values()))


def _true_values(years: np.ndarray, random: np.random.Generator) -> dict[str, float]:
    recruits = _between(years, MEDIAN_RECRUITS) * random.lognormal(0, 0.6, len(years))
    survivors = np.exp(-0.2 * (AGES - 1) - 0.5 * np.maximum(AGES - 4, 0))
    initial = _between(years, MEDIAN_RECRUITS)[0] * survivors * random.lognormal(0, 0.4, len(AGES))
    if years[0] == 1976:
        recruits[0] = 100_000
    return {
        **PUBLISHED,
        **{f"initial.{age}": number for age, number in zip(AGES, initial, strict=True)},
        **{f"recruits.{year}": number for year, number in zip(years, recruits, strict=True)},
    }


def _land(model: CatchAtAge, truth: np.ndarray) -> None:
    """Set each year's landings in turn, to what the assumed harvest rate takes."""
    landings = model.spec.landings
    for row, rate in enumerate(_between(np.array(model.spec.years), HARVEST_RATES)):
        model.run(truth)
        landings[row] = round(landings[row] * rate / model.stock.harvest_rate[row])
