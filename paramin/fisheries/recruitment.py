"""The recruits of the years to come."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from paramin.errors import InputError
from paramin.fisheries.futures.base import Future, Outlook
from paramin.objective import Floats

KINDS = ("constant", "resample", "spawners", "spawners-resample")
_FEWEST_PAIRS = 3


@dataclass(frozen=True)
class BevertonHolt:
    most: float
    #: The spawning biomass that gives half as many.
    half: float = 0.0

    def __call__(self, spawning_biomass: float) -> float:
        if not self.half:
            return self.most
        return self.most * spawning_biomass / (self.half + spawning_biomass)


@dataclass(frozen=True)
class Recruitment:
    """A function of the spawning biomass, times one of the deviations, drawn each year."""

    #: None where the model's own spawning goes on.
    relation: Callable[[float], float] | None
    deviations: Floats
    description: str

    @property
    def is_random(self) -> bool:
        return len(self.deviations) > 1


def recruitment_of(future: Future, outlook: Outlook, kind: str) -> Recruitment:
    past, steady = future.past, np.ones(1)
    if kind.startswith("spawners") and future.spawns:
        if kind != "spawners":
            raise InputError(
                f"--recruitment {kind}: this model's recruits come from its spawning, so they have "
                "no deviations to resample. Use spawners, or resample"
            )
        return Recruitment(None, steady, "from the model's own spawning")
    rows = np.flatnonzero(outlook.usable(past.years, past.recruits))
    if not len(rows):
        span = f"{past.years[0]}-{past.years[-1]}"
        raise InputError(f"none of the chosen years has recruits; the model runs over {span}")
    recruits, span = past.recruits[rows], f"{past.years[rows[0]]}-{past.years[rows[-1]]}"
    mean = BevertonHolt(float(recruits.mean()))
    if kind == "constant":
        return Recruitment(mean, steady, f"{mean.most:.6g} a year, the mean of {span}")
    if kind == "resample":
        return Recruitment(mean, recruits / mean.most, f"drawn from the {len(rows)} years {span}")

    rows = rows[rows >= past.lag]
    rows = rows[past.spawning_biomass[rows - past.lag] > 0]
    recruits, spawners = past.recruits[rows], past.spawning_biomass[rows - past.lag]
    relation, description = future.relation, "from the model's own relation to spawning biomass"
    if len(rows) < _FEWEST_PAIRS and (relation is None or kind != "spawners"):
        raise InputError(
            f"--recruitment {kind} needs {_FEWEST_PAIRS} years with recruits and their spawners, "
            f"and there are {len(rows)}"
        )
    if relation is None:
        relation = curve = fitted_beverton_holt(spawners, recruits)
        description = f"{curve.most:.6g} S / ({curve.half:.6g} + S), fitted to {span}"
    if kind == "spawners":
        return Recruitment(relation, steady, description)
    deviations = recruits / [relation(biomass) for biomass in spawners]
    return Recruitment(relation, deviations / deviations.mean(), f"{description}, with deviations")


def fitted_beverton_holt(spawners: Floats, recruits: Floats) -> BevertonHolt:
    """Least squares on the log scale, and then scaled so that the deviations average 1."""

    def asymptotes(log_half: float) -> Floats:
        return recruits * (1 + np.exp(log_half) / spawners)

    middle = float(np.log(spawners).mean())
    best = minimize_scalar(
        lambda log_half: np.log(asymptotes(log_half)).var(), bounds=(middle - 10, middle + 10)
    )
    return BevertonHolt(float(asymptotes(best.x).mean()), float(np.exp(best.x)))
