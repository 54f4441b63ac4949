"""A short annealing that needs no tuning, to find a basin for a faster method to descend."""

from dataclasses import dataclass, replace

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.annealing import Annealing, AnnealingSettings, Chain
from paramin.optimisers.base import Batch, Problem
from paramin.optimisers.search import Search
from paramin.optimisers.settings import Settings
from paramin.optimisers.space import Space


@dataclass(frozen=True)
class ExplorationSettings(Settings):
    sweeps: int = 15
    #: On the logarithm of the score, and shared among the parameters.
    first_temperature: float = 1.0
    last_temperature: float = 0.05


@dataclass
class Excursion:
    chain: Chain
    #: The last batch, as steps from the start.
    steps: Floats
    evaluations: int = 0


class Exploration(Search):
    """Anneals the logarithm of the score in the coordinates of `Space`, so units do not matter."""

    title = "Simulated Annealing"
    settings: ExplorationSettings
    now: Excursion

    def __init__(self, settings: ExplorationSettings, problem: Problem) -> None:
        super().__init__(settings, problem)
        self.space = Space(problem)
        count, here = len(problem.start), self.space.inward(problem.start)
        coolings = max(settings.sweeps // 3 - 1, 1)
        schedule = AnnealingSettings(
            temperature=settings.first_temperature / count,
            cooling=(settings.last_temperature / settings.first_temperature) ** (1 / coolings),
            sweeps_per_adjustment=3,
            adjustments_per_temperature=1,
            step_gain=1.0,
        )
        lower, upper = self.space.lower - here, self.space.upper - here
        self.annealing = Annealing(
            schedule, replace(problem, start=np.zeros(count), lower=lower, upper=upper)
        )
        # A score that can cross zero is treated as linear near it.
        self.knee = 1.0 if any(c.can_be_negative for c in problem.components) else 1e-30
        self.now = Excursion(self.annealing.now, np.empty((0, count)))

    def ask(self) -> Batch:
        self.now.steps = self.annealing.ask().points
        return Batch(self.space.moved(self.problem.start, self.now.steps))

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        self.annealing.tell(self.now.steps, np.arcsinh(totals / self.knee), results)
        self.now.evaluations += len(points)
        if self.now.evaluations >= self.settings.sweeps * max(len(points[0]), len(points)):
            self.stop_reason = "its sweeps were done"
