"""Cod in Sørfjord (Pedersen and Pope 2003). The model's default values are the paper's."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from paramin.examples.age import synthetic
from paramin.examples.age.synthetic import as_point, with_values, write_rows
from paramin_core.age import noise
from paramin_core.age.data import Parameter
from paramin_core.age.read import read_age_model

AGES = np.arange(18)
DATE = ("year", "quarter")
KEY_RUN = {"catch": 708, "survey": 578, "tag_catch": 445, "tag_survey": 294, "feeding": 331}
NOISE = 0.2
#: Assumed. Numbers are in thousands.
FISHING = dict(enumerate((0.02, 0.02, 0.03, 0.05, 0.12, 0.16, 0.2, 0.2), 1989))
INTENSITY = {2: 0.7, 3: 0.5, 4: 0.9}
INITIAL = (300, 70, 130, 45, 35, 22, 12, 5, 2, 1, 0.5)
TAGGED = {2: 0.15, 3: 0.35, 4: 0.35, 5: 0.3, 6: 0.2, 7: 0.1, 8: 0.05}


def write(folder: Path, name: str, *, seed: int, short: bool) -> None:
    random, first_year = np.random.default_rng(seed), 1992 if short else 1989
    fields = {"seed": seed, "first_year": first_year}
    synthetic.copy_texts(__name__, folder, **fields, weights="")
    headings = _write_frame(folder, first_year)
    model = read_age_model(folder).model
    truth = _truth(model.parameters, first_year, random)
    for data, expected in zip(model.spec.datasets, model.expected(as_point(truth)), strict=True):
        drawn = noise.simulated(data, expected, NOISE, random)
        synthetic.write_wide(folder / f"{data.name}.csv", headings[data.name], drawn)

    scores = read_age_model(folder).model.evaluate(as_point(truth)[np.newaxis])[0][0]
    weights = (f"{n} = {KEY_RUN[n] / score:.4g}" for n, score in zip(KEY_RUN, scores, strict=True))
    synthetic.copy_texts(__name__, folder, **fields, weights="\n".join(weights))
    # Free parameters start from the defaults, which know nothing of year classes, a quarter off.
    start = {
        p.name: p.value * random.choice((0.75, 1.25)) if true.is_free else true.value
        for p, true in zip(model.parameters, truth, strict=True)
    }
    synthetic.write_start_and_truth(folder, with_values(truth, start), truth)


def _truth(
    defaults: list[Parameter], first_year: int, random: np.random.Generator
) -> list[Parameter]:
    unseen = {f"initial.{age}": 0.0 for age in AGES[len(INITIAL) :]}
    values = {
        **{f"F.{year}": level for year, level in FISHING.items()},
        **{f"intensity.{quarter}": level for quarter, level in INTENSITY.items()},
        **{f"initial.{age}": number for age, number in enumerate(INITIAL)},
        **{f"recruits.{year}": 380 * random.lognormal(-0.08, 0.4) for year in FISHING},
        **unseen,
    }
    # Neither catches nor tags were recorded in the first quarter.
    fixed = {f"F.{first_year}", *unseen}
    return [
        replace(p, is_free=False) if p.name in fixed else p for p in with_values(defaults, values)
    ]


def _write_frame(folder: Path, first_year: int) -> dict[str, tuple[str, ...]]:
    """The assumed biology, and tables that say only what was sampled. Gives their headings."""
    dates = list(product(range(first_year, 1997), (1, 2, 3, 4)))[3:]
    sizes = [(q, age, _length(age + (q - 0.5) / 4)) for q, age in product((1, 2, 3, 4), AGES)]
    rows = ((q, age, length, 0.13 * length, 9.5e-6 * length**3) for q, age, length in sizes)
    write_rows(folder / "sizes.csv", ("quarter", "age", "length", "sd", "weight"), rows)
    mature = (1 / (1 + np.exp(-1.5 * (AGES - 5.5)))).round(3)
    write_rows(folder / "maturity.csv", ("age", "mature"), zip(AGES, mature, strict=True))
    effort = ((year, quarter, 15, 0.5 if year < 1992 else 1) for year, quarter in dates)
    write_rows(folder / "effort.csv", (*DATE, "hours", "c1"), effort)
    batches = range(first_year + 1, 1995)
    releases = ((year, year, 3, *TAGGED.values()) for year in batches)
    write_rows(folder / "releases.csv", ("batch", *DATE, *TAGGED), releases)

    at_large = [(batch, *date) for batch, date in product(batches, dates) if date >= (batch, 3)]
    stomachs = [(*date, length) for date in dates if date[1] != 1 for length in range(30, 80, 5)]
    tables: dict[str, tuple[tuple[str, ...], list, np.ndarray]] = {
        "catch": (DATE, [date for date in dates if date[0] >= 1994], AGES[2:]),
        "survey": (DATE, dates, AGES),
        "tag_catch": (("batch", *DATE), at_large, AGES[2:15]),
        "tag_survey": (("batch", *DATE), at_large, AGES[2:15]),
        "feeding": ((*DATE, "predator_length"), stomachs, np.arange(0, 35, 5)),
    }
    for name, (heading, keys, columns) in tables.items():
        zeros = [0] * len(columns)
        write_rows(folder / f"{name}.csv", (*heading, *columns), ((*key, *zeros) for key in keys))
    return {name: table[0] for name, table in tables.items()}


def _length(age: float) -> float:
    return 90 * (1 - float(np.exp(-0.113 * (age + 0.05))))
