"""Every check in turn, as far as the errors allow."""

from dataclasses import dataclass
from pathlib import Path

from paramin_core.checks import static_notices
from paramin_core.errors import ModelError, Notice, Problem
from paramin_core.gadget.parameters import default_parameters, read_parameters
from paramin_core.gadget.read import UnreadableModel, read_model


@dataclass(frozen=True)
class Review:
    problems: tuple[Problem, ...]
    notices: tuple[Notice, ...]
    was_run: bool


def review(folder: Path, main: Path | str, params: Path | None, seed: int) -> Review:
    """The model is run only if nothing stops it and its switches have been given values."""
    errors: list[ModelError] = []
    notices: list[Notice] = []
    spec = parameters = None
    try:
        spec = read_model(folder, main, seed)
        notices += static_notices(spec)
        switches = spec.switches
    except UnreadableModel as error:
        errors.append(error)
        switches = error.switches
    if params is not None:
        try:
            parameters = read_parameters(params, seed, switches, only_some=spec is None)
            notices += parameters.notices
        except ModelError as error:
            errors.append(error)
    elif spec and not spec.switches:
        parameters = default_parameters(())
    if spec and parameters:
        from paramin_core.checks.simulated import simulated_notices
        from paramin_core.model import Model

        try:
            model = Model(spec)
        except ModelError as error:  # it is too large
            errors.append(error)
        else:
            notices += simulated_notices(model, parameters)
    return Review(
        tuple(problem for error in errors for problem in error.problems),
        (*notices, *(notice for error in errors for notice in error.notices)),
        was_run=bool(spec and parameters and not errors),
    )
