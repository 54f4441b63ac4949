"""An age-structured model as an objective."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from paramin.fisheries.fish_model import (
    BIOMASS,
    FISHING_MORTALITY,
    RECRUITMENT,
    SPAWNING_BIOMASS,
    Summaries,
)
from paramin.objective import Component, Evaluations, Floats, Parameters
from paramin_core.age import noise
from paramin_core.age.data import PENALTY, DataSet
from paramin_core.age.model import AgeModel
from paramin_core.age.outputs import simulate
from paramin_core.errors import Notice
from paramin_core.outputs import Outputs

# The table of weights up to the next table, or the same written as keys.
_WEIGHTS = re.compile(
    r"^[ \t]*\[ *likelihood *\].*\n(?:(?![ \t]*\[).*\n)*|^[ \t]*likelihood *[.=].*\n", re.MULTILINE
)


class AgeObjective:
    def __init__(
        self,
        model: AgeModel[Any],
        parameters: Parameters,
        text: str = "",
        inputs: Mapping[str, bytes] | None = None,
        notices: Sequence[Notice] = (),
    ) -> None:
        self.model, self.parameters, self.text = model, parameters, text
        self.inputs, self.notices = dict(inputs or {}), list(notices)
        self.datasets: tuple[DataSet, ...] = model.spec.datasets
        self.components = tuple(
            Component(
                data.name,
                data.weight,
                data.kind,
                residual_count=len(data.observed),
                is_penalty=data.kind == PENALTY,
                can_be_negative=data.has_constants,
                observations=int((data.observed > 0).sum()),
            )
            for data in self.datasets
        )

    def prepare(self) -> None:
        self.model.prepare()

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        scores, rows = self.model.evaluate(points)
        scores[~np.isfinite(scores)] = np.inf
        return Evaluations(scores, rows if residuals else None)

    @property
    def years(self) -> range:
        return self.model.spec.years

    def summaries(self, point: Floats) -> Summaries:
        yearly, stock = self.model.yearly(point), self.model.spec.stock
        yearly[RECRUITMENT] = yearly["recruits"]
        quantities = (BIOMASS, SPAWNING_BIOMASS, RECRUITMENT, FISHING_MORTALITY)
        return {(stock, quantity): yearly[quantity] for quantity in quantities}

    def outputs(self, point: Floats) -> Outputs:
        return simulate(self.model, point)

    def survey_years(self) -> dict[str, list[int]]:
        surveys = (data for data in self.datasets if data.measures_abundance)
        return {data.name: np.unique(data.labels["year"]).tolist() for data in surveys}

    def peeled(self, last_year: int) -> "AgeObjective":
        return self._with(data.kept(data.labels["year"] <= last_year) for data in self.datasets)

    def scaled(self, components: Collection[str], year: int, factor: float) -> "AgeObjective":
        return self._with(
            replace(data, observed=data.observed * np.where(data.labels["year"] == year, factor, 1))
            if data.name in components
            else data
            for data in self.datasets
        )

    def resampled(self, point: Floats, random: np.random.Generator) -> "AgeObjective":
        pairs = zip(self.datasets, self.model.expected(point), strict=True)
        return self._with(noise.resampled(data, expected, random) for data, expected in pairs)

    def weights_file(self, weights: Mapping[str, float]) -> str:
        lines = [f"{d.name} = {float(weights.get(d.name, d.weight))!r}\n" for d in self.datasets]
        return _WEIGHTS.sub("", self.text + "\n").rstrip() + "\n\n[likelihood]\n" + "".join(lines)

    def _with(self, datasets: Iterable[DataSet]) -> "AgeObjective":
        return AgeObjective(self.model.with_data(datasets), self.parameters, self.text)
