"""How well ranks are used: beside independent processes, and on an objective that only sleeps.

Each figure comes from real processes, timed from when all are ready until the fit ends.
"""

import statistics
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paramin.bench.timed_fits import Timing, Trial, time_fits, time_independent_fits
from paramin.objective import Component, Evaluations, Floats, Objective, Parameters
from paramin.optimisers.annealing import AnnealingSettings
from paramin.optimisers.plan import OPTIMISERS, Plan, default_width

SLEEP_SECONDS = 0.02
SLEEPER_PARAMETERS = 128


@dataclass(frozen=True)
class Throughput:
    """Evaluations a second: the medians over the repeats."""

    ranks: float
    independent: float
    #: The median of the repeats' ratios, each from two measurements made back to back.
    ratio: float


def two_rank_throughput(
    objective: Objective, plan: Plan, evaluations: int = 4_000, repeats: int = 7
) -> Throughput:
    """One fit on two ranks beside two one-process fits at the same time, at the default widths."""
    free = int(objective.parameters.free.sum())
    pairs = []
    for _ in range(repeats):
        (shared,) = time_fits([Trial(objective, plan, default_width(2, free), evaluations)], 2)
        alone = time_independent_fits(
            Trial(objective, plan, default_width(1, free), evaluations), 2
        )
        pairs.append((shared.rate, sum(timing.rate for timing in alone)))
    return Throughput(
        statistics.median(ranks for ranks, _ in pairs),
        statistics.median(independent for _, independent in pairs),
        statistics.median(ranks / independent for ranks, independent in pairs),
    )


def sleeping_efficiency(
    ranks: int,
    optimisers: Sequence[str] = tuple(OPTIMISERS),
    seconds: float = 4.0,
    width: int | None = None,
) -> dict[str, float]:
    """By optinfo section: the share of all ranks' time, rank 0's included, spent evaluating."""
    width = width or default_width(ranks, SLEEPER_PARAMETERS)
    budget = int(ranks * seconds / SLEEP_SECONDS)
    plans = [Plan(((name, OPTIMISERS[name][1](max_evaluations=budget)),)) for name in optimisers]
    timings = time_fits([Trial(Sleeper(), plan, width, budget) for plan in plans], ranks)
    return {
        name: _efficiency(timing, ranks) for name, timing in zip(optimisers, timings, strict=True)
    }


def round_seconds(widths: Sequence[int]) -> list[float]:
    """What a round of annealing costs two ranks when evaluations cost nothing, by width."""
    plan = Plan((("simann", AnnealingSettings(max_evaluations=10**9, cooling=1.0)),))
    trials = [Trial(Sleeper(seconds=0), plan, width, 2000 * width) for width in widths]
    return [width / timing.rate for width, timing in zip(widths, time_fits(trials, 2), strict=True)]


def _efficiency(timing: Timing, ranks: int) -> float:
    return timing.rate * SLEEP_SECONDS / ranks


class Sleeper:
    """Rosenbrock's function, made to take a fixed time without using a core."""

    def __init__(self, count: int = SLEEPER_PARAMETERS, seconds: float = SLEEP_SECONDS) -> None:
        ones = np.ones(count)
        names = tuple(f"x{index}" for index in range(count))
        self.parameters = Parameters(names, -ones, -5 * ones, 5 * ones, ones > 0)
        self.components = (Component("valley", residual_count=2 * (count - 1)),)
        self._seconds = seconds

    def prepare(self) -> None:
        pass

    def evaluate(self, points: Floats, *, residuals: bool = False) -> Evaluations:
        if self._seconds:
            time.sleep(self._seconds * len(points))
        rows = np.hstack([10 * (points[:, 1:] - points[:, :-1] ** 2), 1 - points[:, :-1]])
        return Evaluations((rows * rows).sum(axis=1, keepdims=True), rows if residuals else None)
