"""How many evaluations, and how many rounds, a plan needs to reach a score."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from paramin.fit import Fit
from paramin.objective import Objective, weighted_totals
from paramin.optimisers.plan import Plan


@dataclass(frozen=True)
class Progress:
    """The state of a search after one of its batches."""

    score: float
    evaluations: int
    #: A round is up to `width` evaluations at once, so a long batch counts as several.
    rounds: int
    cpu_seconds: float


@dataclass(frozen=True)
class Trace:
    #: After each batch that improved the score.
    improvements: tuple[Progress, ...]
    end: Progress
    #: None if the target or the budget ended the search.
    stop_reason: str | None

    def first_at(self, target: float) -> Progress | None:
        """When the score first reached `target`, if it did."""
        return next((step for step in self.improvements if step.score <= target), None)


def trace_search(
    objective: Objective, plan: Plan, *, seed: int, width: int, budget: int, target: float = -np.inf
) -> Trace:
    """Search from the objective's own values, in this process, as a fit of this width would."""
    fit = Fit(objective, plan, seed=seed, width=width)
    parameters, optimiser, weights = fit.parameters, fit.optimiser, fit.weights
    objective.prepare()
    began = time.process_time()
    now, improvements = Progress(np.inf, 0, 0, 0.0), []
    while optimiser.stop_reason is None and now.score > target and now.evaluations < budget:
        batch = optimiser.ask()
        points = parameters.points(batch.points[: budget - now.evaluations])
        results = objective.evaluate(points, residuals=batch.wants_residuals)
        if len(points) == len(batch.points):
            optimiser.tell(results)
        before = now
        now = Progress(
            min(now.score, float(weighted_totals(results.scores, weights).min())),
            now.evaluations + len(points),
            now.rounds + -(-len(points) // width),
            time.process_time() - began,
        )
        if now.score < before.score:
            improvements.append(now)
    return Trace(tuple(improvements), now, optimiser.stop_reason)


def evaluations_to_score(
    objective: Objective,
    plan: Plan,
    target: float,
    *,
    width: int,
    budget: int,
    seeds: Iterable[int] = range(1, 6),
) -> dict[int, int | None]:
    """For each seed, the evaluations that reach `target`, or None if the budget does not."""
    counts = {}
    for seed in seeds:
        trace = trace_search(objective, plan, seed=seed, width=width, budget=budget, target=target)
        counts[seed] = trace.end.evaluations if trace.first_at(target) else None
    return counts


def rounds_to_score(
    objective: Objective,
    plan: Plan,
    target: float,
    *,
    budget: int,
    widths: Iterable[int] = (1, 8, 64),
    seed: int = 1,
) -> dict[int, int | None]:
    """For each width, the rounds that reach `target`, or None if `budget` evaluations do not."""
    counts = {}
    for width in widths:
        trace = trace_search(objective, plan, seed=seed, width=width, budget=budget, target=target)
        counts[width] = trace.end.rounds if trace.first_at(target) else None
    return counts
