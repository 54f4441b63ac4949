"""Refits replicates of the data, and gives percentile intervals."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from paramin.errors import InputError, RunError
from paramin.objective import Evaluations, Floats, Objective
from paramin.studies.batch import Batch
from paramin.studies.findings import Findings, table
from paramin.studies.refits import refit_base
from paramin.studies.setup import Setup
from paramin.studies.tasks import Outcome, Task, usable

INTERVAL_COLUMNS = "estimate mean sd lower median upper"
#: An interval is rough if fewer replicates than this lie beyond each end.
_FEW_BEYOND = 2.5

#: Draws new data around the predictions at a point.
Resampler = Callable[[Floats, np.random.Generator], Objective]


def refit_resampled(batch: Batch, setup: Setup, resampled: Resampler, count: int) -> None:
    base = refit_base(batch, setup, count)

    def replicate(name: str) -> Objective:
        return resampled(base.point, batch.random(name))

    names = [f"replicate {number}" for number in range(1, count + 1)]
    batch.run([Task(name, base.setup, partial(replicate, name)) for name in names])


def refit_replicates(
    batch: Batch, setup: Setup, replicates: Mapping[str, Callable[[], Objective]]
) -> None:
    """Replicates have the fitted model's parameters and components, but their own data."""
    base = refit_base(batch, setup, len(replicates))
    batch.run([Task(f"replicate {name}", base.setup, load) for name, load in replicates.items()])


def interval(estimate: float, draws: Floats, level: float) -> tuple[float, ...]:
    ends = np.quantile(draws, [(1 - level) / 2, 0.5, (1 + level) / 2], method="weibull")
    return estimate, draws.mean(), draws.std(ddof=1), *ends


def parameter_intervals(outcomes: Sequence[Outcome], level: float) -> Findings:
    """`outcomes` are the base fit and then the replicates."""
    base, *replicates = usable(outcomes)
    if len(replicates) < 2:
        problem = next(outcome.problem for outcome in outcomes if outcome.problem)
        raise RunError(f"fewer than two replicates could be fitted: {problem}")
    given, points = base.task.setup.parameters, np.array([fit.point for fit in replicates])
    intervals = table(
        f"parameter {INTERVAL_COLUMNS}",
        (
            (given.names[i], *interval(base.point[i], points[:, i], level))
            for i in np.flatnonzero(given.free)
        ),
        f"{level * 100:g}% intervals from {len(replicates)} replicates:",
    )
    findings = Findings({"intervals.csv": intervals}, [intervals])
    if len(replicates) * (1 - level) / 2 < _FEW_BEYOND:
        findings.warnings.append(f"{len(replicates)} replicates give only rough intervals")
    is_still = given.free & np.isclose(points, points[0], rtol=1e-9, atol=0).all(axis=0)
    if still := [given.names[index] for index in np.flatnonzero(is_still)]:
        findings.warnings.append(
            "these are on a bound or have no data, so their intervals of no width do not show "
            f"certainty: {', '.join(still)}"
        )
    return findings


class ResampledResiduals:
    """An objective whose residuals at `point` are drawn, within each component, from its own."""

    def __init__(self, objective: Objective, point: Floats, random: np.random.Generator) -> None:
        self._objective = objective
        self.parameters, self.components = objective.parameters, objective.components
        ends = np.cumsum([0, *(component.residual_count for component in self.components)])
        self._parts = {
            index: slice(ends[index], ends[index + 1])
            for index, component in enumerate(self.components)
            if component.residual_count and not component.is_penalty
        }
        objective.prepare()
        residuals = objective.evaluate(point[np.newaxis], residuals=True).residuals
        assert residuals is not None
        self._shift = np.zeros(ends[-1])
        for part in self._parts.values():
            own = residuals[0, part]
            self._shift[part] = random.choice(own - own.mean(), len(own)) - own

    @staticmethod
    def check(setup: Setup) -> None:
        for index in setup.data_sets:
            if not (component := setup.components[index]).residual_count:
                raise InputError(f"{component.name} has no residuals, so it cannot be resampled")

    def prepare(self) -> None:
        self._objective.prepare()

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        results = self._objective.evaluate(points, residuals=True)
        assert results.residuals is not None
        shifted, scores = results.residuals + self._shift, results.scores.copy()
        with np.errstate(all="ignore"):
            for index, part in self._parts.items():
                scores[:, index] = [np.sum(row[part] ** 2) for row in shifted]
        scores[~np.isfinite(results.scores)] = np.inf
        return Evaluations(scores, shifted if residuals else None)
