"""An age-structured model as an objective."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.fish_model import (
    BIOMASS,
    FISHING_MORTALITY,
    RECRUITMENT,
    SPAWNING_BIOMASS,
    Summaries,
)
from paramin.objective import Component, Evaluations, Floats, Parameters
from paramin_core.age import noise
from paramin_core.age.data import PENALTY, DataSet, Parameter
from paramin_core.age.model import AgeModel
from paramin_core.age.outputs import Outputs, simulate
from paramin_core.age.read import read_age_model
from paramin_core.checks.review import Review
from paramin_core.errors import ModelError, Notice, Where
from paramin_core.gadget.parameters import read_parameters
from paramin_core.text.words import quoted, suggestion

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
        self.warnings = [str(notice) for notice in notices]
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


def load_age_objective(
    folder: Path, params: Path | None = None, main: Path | None = None, seed: int = 1
) -> AgeObjective:
    """Without a parameter file, or where it has gaps, the model's own cold start applies."""
    files = read_age_model(folder, main)
    inputs = {**files.tables, "the model's TOML file": files.text.encode()}
    notices = list(files.notices)
    parameters = files.model.parameters
    if params is not None:
        parameters = _from_file(parameters, params, seed, inputs, notices)
    return AgeObjective(files.model, _as_parameters(parameters), files.text, inputs, notices)


def review_age_model(folder: Path, main: Path | None, params: Path | None, seed: int) -> Review:
    """Reading stops at the first error. With a parameter file, the model is also run."""
    try:
        objective = load_age_objective(folder, params, main, seed)
    except ModelError as error:
        return Review(error.problems, error.notices, was_run=False)
    notices, where = objective.notices, Where(str(params))
    scores = objective.evaluate(objective.parameters.values[np.newaxis]).scores[0] if params else ()
    for data, score in zip(objective.datasets, scores, strict=False):
        if score == np.inf:
            notices.append(Notice(where, f"{data.name!r} has no finite score here", "population"))
        elif data.name == "understocking" and score > 0:
            notices.append(Notice(where, "the stock is too small for its landings", "population"))
    return Review((), tuple(notices), was_run=params is not None)


def _as_parameters(parameters: Sequence[Parameter]) -> Parameters:
    values, lower, upper = np.array([(p.value, p.lower, p.upper) for p in parameters], float).T
    free = np.array([parameter.is_free for parameter in parameters])
    names = tuple(parameter.name for parameter in parameters)
    return Parameters(names, values.copy(), lower.copy(), upper.copy(), free)


def _from_file(
    defaults: list[Parameter],
    path: Path,
    seed: int,
    inputs: dict[str, bytes],
    notices: list[Notice],
) -> list[Parameter]:
    file = read_parameters(path, seed)
    if len(file.points) != 1:
        raise InputError(f"{path}: expected one point, found {len(file.points)}")
    inputs[f"--params {path.name}"] = file.content
    notices += file.notices
    rows = {name.lower(): row for row, name in enumerate(file.names)}
    parameters, missing = [], []
    for default in defaults:
        if (row := rows.pop(default.name.lower(), None)) is None:
            missing.append(default)
            parameters.append(default)
        elif file.bounded:
            numbers = (file.values[row], file.lower[row], file.upper[row], file.optimise[row])
            parameters.append(Parameter(default.name, *numbers))
        else:
            value = file.values[row]
            bounds = min(value, default.lower), max(value, default.upper)
            parameters.append(Parameter(default.name, value, *bounds, default.is_free))
    for row in rows.values():
        name = file.names[row]
        hint = suggestion(name, [default.name for default in missing])
        message = f"the model has no parameter {quoted(name)}{hint}"
        notices.append(Notice(file.places[row], message, "switch"))
    for default in missing:
        role = "is estimated from" if default.is_free else "stays at"
        message = f"{default.name!r} is not given, so it {role} {default.value:g}"
        notices.append(Notice(Where(str(path)), message, "switch"))
    return parameters
