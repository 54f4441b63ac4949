"""How a fit depends on its weights and assumptions, after Pedersen and Pope (2003), table 3."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paramin.errors import InputError
from paramin.objective import Objective
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, Table, relative_change, table
from paramin.studies.refits import BASE, refit_base
from paramin.studies.setup import Change, Setup, carried_over
from paramin.studies.tasks import Outcome, Task, usable

FACTORS = (2.0, 0.125, 0.0)
CHANGE = 0.1


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: Sequence[Change]
    where: str
    #: Another model than the fitted one.
    objective: Objective | None = None

    def task(self, fitted: Setup, original: Objective) -> Task:
        other = self.objective
        setup = carried_over(fitted, original, other) if other else fitted
        build: Callable[[], Objective] | None = (lambda: other) if other else None
        return Task(self.name, setup.changed(self.changes), build)


def weight_scenarios(
    setup: Setup, components: Sequence[int], factors: Sequence[float]
) -> Iterator[Scenario]:
    for index in components:
        name, weight = setup.components[index].name, setup.components[index].weight
        if not weight:
            raise InputError(f"--component: {name} has weight 0 in the fitted run")
        for factor in dict.fromkeys(factors):
            if factor or setup.data_sets != [index]:
                change = Change("weight", name, weight * factor, "--component")
                label = f"{name} x{factor:g}" if factor else f"{name} dropped"
                yield Scenario(label, [change], change.where)


def parameter_scenarios(
    setup: Setup, parameters: Sequence[int], share: float, warnings: list[str]
) -> Iterator[Scenario]:
    given = setup.parameters
    for index in parameters:
        name, value = given.names[index], float(given.values[index])
        for sign in (1, -1):
            label, wanted = f"{name} {sign * share * 100:+g}%", value + sign * share * abs(value)
            allowed = float(np.clip(wanted, given.lower[index], given.upper[index]))
            if allowed == value:
                warnings.append(f"{label!r} is left out: {name} is at zero or on that bound")
                continue
            if allowed != wanted:
                warnings.append(f"{label!r} goes only as far as the bound, {allowed:g}")
            yield Scenario(label, [Change("fix", name, allowed, "--parameter")], "--parameter")


def check_scenarios(setup: Setup, original: Objective, scenarios: Sequence[Scenario]) -> None:
    if not scenarios:
        raise InputError("there is no data set to reweight, and no parameter that can be moved")
    names = {BASE}
    for scenario in scenarios:
        if scenario.name in names:
            raise InputError(f"{scenario.where}: another fit is named {scenario.name!r}")
        names.add(scenario.name)
        if not scenario.task(setup, original).setup.weights.any():
            raise InputError(f"{scenario.where}: every weight is zero, so there is nothing to fit")


def sensitivity(batch: Batch, setup: Setup, scenarios: Sequence[Scenario]) -> Findings:
    base = refit_base(batch, setup, len(scenarios))
    tasks = [scenario.task(base.setup, batch.objective) for scenario in scenarios]
    fits = [base, *usable(batch.run(tasks))]
    reference = _scores(base)
    rows = [
        (fit.name, name, score, before, relative_change(score, before))
        for fit in fits[1:]
        for name, score in _scores(fit).items()
        for before in [reference.get(name, math.nan)]
    ]
    names = [setup.component_names[index] for index in setup.data_sets]
    shown = Table(
        ["fit", "total", *names],
        [(fit.name, fit.total, *(_scores(fit).get(n, math.nan) for n in names)) for fit in fits],
        "Each fit's weighted total, and its unweighted scores:",
    )
    return Findings(
        {"sensitivity.csv": table("fit component score base_score change", rows)}, [shown]
    )


def _scores(fit: Outcome) -> dict[str, float]:
    return dict(zip(fit.task.setup.component_names, fit.scores.tolist(), strict=True))
