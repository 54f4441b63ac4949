"""A Gadget model as an objective."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from paramin.errors import InputError
from paramin.objective import Component, Evaluations, Floats, Parameters
from paramin_core.checks import static_notices
from paramin_core.gadget import spec as gadget
from paramin_core.gadget.parameters import read_parameters
from paramin_core.gadget.read import read_model
from paramin_core.jacobian import difference_sums, load_products
from paramin_core.model import Model, load_kernel


class GadgetObjective:
    """Its parameters are the model's switches, in the model's order."""

    difference_sums = staticmethod(difference_sums)

    def __init__(
        self,
        model: Model,
        parameters: Parameters,
        inputs: Mapping[str, bytes] | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        self.model, self.parameters = model, parameters
        self.inputs, self.warnings = dict(inputs or {}), list(warnings)
        self.components = tuple(
            Component(
                component.name,
                component.weight,
                component.type,
                facts.residual_count,
                facts.is_penalty,
                facts.can_be_negative,
                facts.observations,
                _inner_parameters(component),
            )
            for component, facts in zip(model.spec.components, model.facts, strict=True)
        )
        model.set_bounds(parameters.lower, parameters.upper)

    def prepare(self) -> None:
        load_kernel()
        load_products()

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        if residuals:
            scores, rows = self.model.evaluate_with_residuals(points)
        else:
            scores, rows = self.model.evaluate(points), None
        return Evaluations(_failures_as_infinity(scores), rows)

    def efforts(self, points: Floats) -> Floats:
        return self.model.efforts(points)

    def evaluate_into(self, points: Floats, residuals: Floats) -> Floats:
        """The scores, with the residuals written into an array that the caller reuses."""
        return _failures_as_infinity(self.model.evaluate_with_residuals(points, residuals)[0])


def _failures_as_infinity(scores: Floats) -> Floats:
    return np.where(np.isfinite(scores), scores, np.inf)


def _inner_parameters(component: gadget.Component) -> int:
    if not isinstance(component, gadget.SurveyIndices):
        return 0
    line = component.regression
    return len(component.areas) * len(component.labels) * (line.slope, line.intercept).count(None)


def load_gadget_objective(
    folder: Path, params: Path, main: Path | None, seed: int
) -> GadgetObjective:
    spec = read_model(folder, main.absolute() if main else "main", seed, printers=False)
    file = read_parameters(params, seed, spec.switches)
    if len(file.points) != 1:
        raise InputError(f"{params}: expected one point, found {len(file.points)}")
    return GadgetObjective(
        Model(spec),
        Parameters(file.names, file.values, file.lower, file.upper, file.optimise),
        {**spec.files, f"--params {params.name}": file.content},
        [str(notice) for notice in (*static_notices(spec), *file.notices)],
    )
