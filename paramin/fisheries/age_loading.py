"""An age-structured model's folder and a parameter file, to an objective or to a review."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.age_objective import AgeObjective
from paramin.objective import Parameters
from paramin_core.age.data import Parameter
from paramin_core.age.read import read_age_model
from paramin_core.checks.review import Review
from paramin_core.errors import ModelError, Notice, Where
from paramin_core.gadget.parameters import ParameterFile, read_parameters
from paramin_core.text.words import quoted, suggestion


def load_age_objective(
    folder: Path, params: Path | None = None, main: Path | None = None, seed: int = 1
) -> AgeObjective:
    """Without a parameter file, or where it has gaps, the model's own cold start applies."""
    files = read_age_model(folder, main)
    inputs = {**files.tables, "the model's TOML file": files.text.encode()}
    parameters, notices = files.model.parameters, list(files.notices)
    if params is not None:
        file = read_parameters(params, seed)
        if len(file.points) != 1:
            raise InputError(f"{params}: expected one point, found {len(file.points)}")
        inputs[f"--params {params.name}"] = file.content
        notices += [*file.notices, *_mismatches(parameters, file, Where(str(params)))]
        parameters = list(_overridden(parameters, file))
    return AgeObjective(files.model, _as_arrays(parameters), files.text, inputs, notices)


def review_age_model(folder: Path, main: Path | None, params: Path | None, seed: int) -> Review:
    """Reading stops at the first error. With a parameter file, the model is also run."""
    try:
        objective = load_age_objective(folder, params, main, seed)
    except ModelError as error:
        return Review(error.problems, error.notices, was_run=False)
    found = _from_a_run(objective, Where(str(params))) if params else ()
    return Review((), (*objective.notices, *found), was_run=params is not None)


def _from_a_run(objective: AgeObjective, where: Where) -> Iterator[Notice]:
    scores = objective.evaluate(objective.parameters.values[np.newaxis]).scores[0]
    for data, score in zip(objective.datasets, scores, strict=True):
        if score == np.inf:
            yield Notice(where, f"{data.name!r} has no finite score here", "population")
        elif data.name == "understocking" and score > 0:
            yield Notice(where, "the stock is too small for its landings", "population")


def _as_arrays(parameters: Sequence[Parameter]) -> Parameters:
    values, lower, upper = np.array([(p.value, p.lower, p.upper) for p in parameters], float).T
    free = np.array([parameter.is_free for parameter in parameters])
    names = tuple(parameter.name for parameter in parameters)
    return Parameters(names, values.copy(), lower.copy(), upper.copy(), free)


def _overridden(defaults: Sequence[Parameter], file: ParameterFile) -> Iterator[Parameter]:
    rows = {name.lower(): row for row, name in enumerate(file.names)}
    for default in defaults:
        if (row := rows.get(default.name.lower())) is None:
            yield default
        elif file.bounded:
            bounds = file.lower[row], file.upper[row]
            yield Parameter(default.name, file.values[row], *bounds, file.optimise[row])
        else:
            value = file.values[row]
            lower, upper = min(value, default.lower), max(value, default.upper)
            yield replace(default, value=value, lower=lower, upper=upper)


def _mismatches(defaults: Sequence[Parameter], file: ParameterFile, at: Where) -> Iterator[Notice]:
    known, given = {x.name.lower() for x in defaults}, set(map(str.lower, file.names))
    missing = [default for default in defaults if default.name.lower() not in given]
    for name, where in zip(file.names, file.places, strict=True):
        if name.lower() not in known:
            hint = suggestion(name, [default.name for default in missing])
            yield Notice(where, f"the model has no parameter {quoted(name)}{hint}", "switch")
    for default in missing:
        role = "is estimated from" if default.is_free else "stays at"
        yield Notice(at, f"{default.name!r} is not given, so it {role} {default.value:g}", "switch")
