"""Estimates set beside the true values of an example."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.age_objective import load_age_objective
from paramin.objective import Floats, weighted_totals
from paramin_core.gadget.parameters import read_parameters
from paramin_core.gadget.read import read_model
from paramin_core.model import Model

TRUE_PARAMETERS = "params.true"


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
    score: Pair | None


def compare(folder: Path, estimates: Path) -> Recovery:
    true, fitted = read_parameters(folder / TRUE_PARAMETERS), read_parameters(estimates)
    if differing := sorted(set(true.names) ^ set(fitted.names)):
        raise InputError(
            f"{estimates} is not a fit of {folder}: only one of them has {differing[0]}"
        )
    values = dict(zip(fitted.names, fitted.values.tolist(), strict=True))
    pairs = {n: Pair(v, values[n]) for n, v in zip(true.names, true.values.tolist(), strict=True)}
    free = {
        n: pairs[n] for n, is_free in zip(fitted.names, fitted.optimise, strict=True) if is_free
    }
    if not (folder / "main").exists():
        outcomes = [_age_outcome(folder, path) for path in (folder / TRUE_PARAMETERS, estimates)]
    else:
        model = Model(read_model(folder, printers=False))
        outcomes = [
            _outcome(model, read_parameters(path, 0, model.spec.switches).values)
            for path in (folder / TRUE_PARAMETERS, estimates)
        ]
    (true_biomass, true_score), (biomass, score) = outcomes
    by_year = {year: Pair(true_biomass[year], biomass[year]) for year in biomass}
    return Recovery(free, by_year, Pair(true_score, score))


def _age_outcome(folder: Path, params: Path) -> tuple[dict[int, float], float]:
    objective = load_age_objective(folder, params)
    point = objective.parameters.values
    weights = np.array([component.weight for component in objective.components])
    score = weighted_totals(objective.evaluate(point[np.newaxis]).scores, weights)[0]
    biomass = objective.model.yearly(point)["biomass"].tolist()
    return dict(zip(objective.years, biomass, strict=True)), float(score)


def _outcome(model: Model, point: Floats) -> tuple[dict[int, float], float]:
    biomass = {}
    # Years before the first observation only let the stock settle, and cannot be recovered.
    sampled = [int(part.steps.min()) for p in model.tables.parts for part in p if len(part.steps)]
    first_year, _ = model.spec.time.date(min(sampled, default=0))
    for moment in model.walk(point):
        year, step = model.spec.time.date(moment.step)
        if moment.at_start and step == 1 and year >= first_year:
            shoals = model.tables.named.shoals.values()
            biomass[year] = sum(float(shoal.biomass.sum()) for shoal in shoals) / 1000
    weights = np.array([component.weight for component in model.spec.components])
    return biomass, float(weighted_totals(model.scores[np.newaxis], weights)[0])
