"""What one evaluation costs an optimiser: the simulation, the fit loop and the optimiser itself."""

import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from paramin.bench.peer import Peer
from paramin.fit import Evaluated, Fit, Observer, run_fits
from paramin.objective import Floats, Objective
from paramin.optimisers.annealing import AnnealingSettings
from paramin.optimisers.hooke import HookeSettings
from paramin.optimisers.plan import Plan, default_plan, default_width
from paramin.parallel.evaluator import Evaluator

_PLANS = {
    "annealing": Plan((("simann", AnnealingSettings(max_evaluations=10**9)),)),
    "Hooke-Jeeves": Plan((("hooke", HookeSettings(max_evaluations=10**9)),)),
    "default search": default_plan(),
}
#: An optimiser is timed for between so many sweeps over the free parameters, as time allows.
_FEWEST_SWEEPS, _MOST_SWEEPS = 8, 40
_SECONDS_PER_TRIAL = 1.0


@dataclass(frozen=True)
class Cost:
    """CPU seconds per evaluation: medians over the repeats."""

    setting: str
    paramin: float
    gadget: float | None
    #: One for each repeat, from two measurements made back to back on the same points.
    ratios: tuple[float, ...]


class _Points(Observer):
    def __init__(self) -> None:
        self.batches: list[Floats] = []

    def evaluated(self, fit: Fit, rows: Evaluated) -> None:
        self.batches.append(rows.points)


def evaluation_costs(
    objective: Objective, seed: int, peer: Peer | None, repeats: int = 5
) -> Iterator[Cost]:
    objective.prepare()
    free = int(objective.parameters.free.sum())
    affordable = 2 * _SECONDS_PER_TRIAL / (free * _time_without_reuse(objective)[0])
    budget = free * int(np.clip(affordable, _FEWEST_SWEEPS, _MOST_SWEEPS))
    trials: dict[str, Callable[[], tuple[float, Floats]]] = {
        name: partial(_time_fit, objective, plan, seed, budget) for name, plan in _PLANS.items()
    }
    trials["every parameter moved"] = partial(_time_without_reuse, objective)
    for setting, trial in trials.items():
        ours, theirs = [], []
        for _ in range(repeats):
            seconds, points = trial()
            ours.append(seconds)
            if peer:
                theirs.append(peer.seconds_per_evaluation(_sample(points, seconds)))
        ratios = tuple(gadget / paramin for gadget, paramin in zip(theirs, ours, strict=False))
        yield Cost(
            setting, statistics.median(ours), statistics.median(theirs) if peer else None, ratios
        )


def _time_fit(objective: Objective, plan: Plan, seed: int, budget: int) -> tuple[float, Floats]:
    free, seen = int(objective.parameters.free.sum()), _Points()
    fit = Fit(objective, plan, seed=seed, width=default_width(1, free), budget=budget)
    began = time.process_time()
    run_fits(lambda: [fit], Evaluator(), [seen])
    return (time.process_time() - began) / fit.evaluations, np.vstack(seen.batches)


def _time_without_reuse(objective: Objective) -> tuple[float, Floats]:
    given = objective.parameters
    middle = np.clip(0.0, given.lower, given.upper) / 2 + np.clip(1.0, given.lower, given.upper) / 2
    points = given.values + 1e-6 * np.arange(8)[:, None] * given.free * (middle - given.values)
    count, began = 0, time.process_time()
    while time.process_time() - began < _SECONDS_PER_TRIAL / 2:
        objective.evaluate(points)
        count += len(points)
    return (time.process_time() - began) / count, points


def _sample(points: Floats, our_seconds: float) -> Floats:
    """Evenly spaced points, enough to keep Gadget busy for about a second."""
    count = int(np.clip(_SECONDS_PER_TRIAL / (25 * our_seconds), 5, 500))
    return points[np.linspace(0, len(points) - 1, count).astype(int)]
