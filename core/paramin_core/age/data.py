"""Data sets and parameters, as every age-structured model has them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from paramin_core.age.scores import ROBUST_FLOOR, Likelihood
from paramin_core.age.settings import Settings
from paramin_core.age.sheets import Sheet
from paramin_core.errors import ModelError
from paramin_core.native.table import Flags, Floats, Floats2, Ints

INDEX = "surveyindices"
PROPORTIONS = "catchdistribution"
PENALTY = "penalty"


@dataclass(frozen=True)
class Parameter:
    """Its values here are a cold start, which a parameter file overrides."""

    name: str
    value: float
    lower: float
    upper: float
    is_free: bool = True


@dataclass(frozen=True, eq=False)
class DataSet:
    """One component of the score. A penalty is a data set whose observations are zeros."""

    name: str
    kind: str
    likelihood: Likelihood
    labels: dict[str, Ints]  # of each observation: its year, and perhaps its step, age...
    observed: Floats
    precision: Floats  # the sigma of an index, the size of a sample, or Pearson's floor
    weight: float = 1.0
    measures_abundance: bool = False
    has_constants: bool = False

    def kept(self, rows: Flags) -> "DataSet":
        labels = {name: values[rows] for name, values in self.labels.items()}
        return replace(
            self, labels=labels, observed=self.observed[rows], precision=self.precision[rows]
        )

    @property
    def spread(self) -> Floats:
        if self.likelihood != Likelihood.ROBUST_NORMAL:
            return self.precision
        return np.sqrt(self._unit_variance() / self.precision)

    @property
    def constant(self) -> float:
        """What Coleraine's score has beyond the squares of the residuals."""
        if not self.has_constants:
            return 0.0
        return math.fsum(np.log(self._unit_variance()) / 2 - math.log1p(ROBUST_FLOOR))

    def _unit_variance(self) -> Floats:
        age_count = max(len(np.unique(self.labels["age"])), 1)
        return self.observed * (1 - self.observed) + 0.1 / age_count


def penalty(name: str, labels: dict[str, Ints], weight: float = 1.0) -> DataSet:
    zeros = np.zeros(len(labels["year"]))
    return DataSet(name, PENALTY, Likelihood.SQUARES, labels, zeros, zeros, weight)


def weighted(datasets: list[DataSet], weights: Settings) -> tuple[DataSet, ...]:
    return tuple(replace(data, weight=weights.number(data.name, data.weight)) for data in datasets)


def by_age(sheet: Sheet, ages: range) -> Floats2:
    """The block of a table that must have a full column for each age, and no others."""
    if sheet.numbered.tolist() != list(ages):
        found = ", ".join(map(str, sheet.numbered))
        expected = f"a column for each age from {ages[0]} to {ages[-1]}"
        raise ModelError.at(sheet.heading, f"expected {expected}, found {found}")
    sheet.require(sheet.block >= 0, sheet.block, "a number of at least 0")
    return sheet.block


def rows_for(sheet: Sheet, wanted: list[tuple[int, ...]], *names: str) -> Ints:
    """The row of each wanted label. A table of inputs may cover more than the model needs."""
    sheet.refuse_repeats(*names)
    keys = zip(*(sheet.whole(name).tolist() for name in names), strict=True)
    row_of = {key: row for row, key in enumerate(keys)}
    for key in wanted:
        if key not in row_of:
            label = ", ".join(f"{name} {value}" for name, value in zip(names, key, strict=True))
            raise ModelError.at(sheet.heading, f"there is no row for {label}")
    return np.array([row_of[key] for key in wanted])


def read_maturity(settings: Settings, ages: range) -> Floats:
    """Without a table, all fish count as spawners."""
    if "maturity" not in settings:
        return np.ones(len(ages))
    sheet = settings.sheet("maturity", ("age", "mature"))
    return sheet.shares("mature")[rows_for(sheet, [(age,) for age in ages], "age")]
