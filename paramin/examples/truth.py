"""Estimates set beside the true values of an example."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from paramin.errors import InputError
from paramin.examples.parameter_files import TRUE
from paramin.fisheries.age_loading import load_age_objective
from paramin.fisheries.age_objective import AgeObjective
from paramin.fisheries.gadget_objective import GadgetObjective, load_gadget_objective
from paramin.objective import Floats, weighted_totals
from paramin_core.gadget.parameters import read_parameters
from paramin_core.model import Model
from paramin_core.outputs import simulate


@dataclass(frozen=True)
class Pair:
    true: float
    estimate: float

    @property
    def error(self) -> float:
        """As a share of the true value."""
        return (self.estimate - self.true) / abs(self.true) if self.true else np.nan


@dataclass(frozen=True)
class Recovery:
    parameters: dict[str, Pair]  # the free ones
    biomass: dict[int, Pair]  # of all stocks at the start of each year, in tonnes
    score: Pair


def compare(folder: Path, estimates: Path) -> Recovery:
    true, fitted = read_parameters(folder / TRUE), read_parameters(estimates)
    if differing := sorted(set(true.names) ^ set(fitted.names)):
        raise InputError(
            f"{estimates} is not a fit of {folder}: only one of them has {differing[0]}"
        )
    values = dict(zip(fitted.names, fitted.values.tolist(), strict=True))
    pairs = {n: Pair(v, values[n]) for n, v in zip(true.names, true.values.tolist(), strict=True)}
    free = {
        n: pairs[n] for n, is_free in zip(fitted.names, fitted.optimise, strict=True) if is_free
    }
    (true_biomass, true_score), (biomass, score) = (
        _outcome(folder, path) for path in (folder / TRUE, estimates)
    )
    by_year = {year: Pair(true_biomass[year], biomass[year]) for year in biomass}
    return Recovery(free, by_year, Pair(true_score, score))


def _outcome(folder: Path, params: Path) -> tuple[dict[int, float], float]:
    """The biomass by year, and the score."""
    objective: GadgetObjective | AgeObjective
    if (folder / "main").exists():
        objective = load_gadget_objective(folder, params, None, 0)
        biomass = _gadget_biomass(objective.model, objective.parameters.values)
    else:
        objective = load_age_objective(folder, params)
        tonnes = objective.model.yearly(objective.parameters.values)["biomass"]
        biomass = dict(zip(objective.years, tonnes.tolist(), strict=True))
    scores = objective.evaluate(objective.parameters.values[np.newaxis]).scores
    weights = np.array([component.weight for component in objective.components])
    return biomass, float(weighted_totals(scores, weights)[0])


def _gadget_biomass(model: Model, point: Floats) -> dict[int, float]:
    # Years before the first observation only let the stock settle, and cannot be recovered.
    sampled = [int(part.steps.min()) for p in model.tables.parts for part in p if len(part.steps)]
    first_year, _ = model.spec.time.date(min(sampled, default=0))
    yearly = simulate(model, point, with_fits=False).tables["yearly"]
    years = range(first_year, model.spec.time.last_year + 1)
    return {year: float(yearly["biomass"][yearly["year"] == year].sum()) / 1000 for year in years}
