"""Standard functions, and a plain loop to drive an optimiser over them."""

from dataclasses import dataclass

import numpy as np

from paramin.objective import Component, Evaluations, weighted_totals
from paramin.optimisers.plan import OPTIMISERS, Plan, Problem, build


def sphere(x):
    return ((x - 1) ** 2).sum(axis=1)


def rosenbrock_residuals(x):
    return np.hstack([10 * (x[:, 1:] - x[:, :-1] ** 2), 1 - x[:, :-1]])


def rosenbrock(x):
    return (rosenbrock_residuals(x) ** 2).sum(axis=1)


def rastrigin(x):
    return (10 + x**2 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def plan_of(name, **settings):
    return Plan(((name, OPTIMISERS[name][1](**settings)),))


def scalar(function):
    """The evaluator and components of a function that has no residuals."""
    return lambda x: Evaluations(function(x)[:, None], np.empty((len(x), 0))), (Component("f"),)


def squares(function, count):
    """The evaluator and components of a sum of `count` squares."""

    def evaluate(x):
        residuals = function(x)
        return Evaluations((residuals**2).sum(axis=1)[:, None], residuals)

    return evaluate, (Component("f", residual_count=count),)


@dataclass
class Fit:
    """An optimiser with all that it has asked for."""

    plan: Plan
    objective: tuple
    start: object
    lower: object = -5.0
    upper: object = 5.0
    width: int = 8
    seed: int = 1

    def __post_init__(self):
        start = np.array(self.start, float)
        lower, upper = (np.broadcast_to(b, start.shape) * 1.0 for b in (self.lower, self.upper))
        self.problem = Problem(start, lower, upper, self.objective[1], self.seed, self.width)
        self.optimiser = build(self.plan, self.problem)
        self.batches, self.best, self.score = [], None, np.inf

    def step(self):
        batch = self.optimiser.ask()
        points = batch.points.copy()
        assert len(points) > 0
        assert ((self.problem.lower <= points) & (points <= self.problem.upper)).all()
        with np.errstate(all="ignore"):
            results = self.objective[0](points)
        scores = np.where(np.isfinite(results.scores), results.scores, np.inf)
        totals = weighted_totals(scores, np.array([c.weight for c in self.objective[1]]))
        if totals.min() < self.score:
            self.best, self.score = points[totals.argmin()], totals.min()
        self.batches.append(points)
        residuals = results.residuals if batch.wants_residuals else None
        self.optimiser.tell(Evaluations(scores, residuals))

    def run(self, target=-np.inf, most_rounds=50_000):
        while self.optimiser.stop_reason is None and self.score > target:
            assert len(self.batches) < most_rounds
            self.step()
        return self

    @property
    def evaluations(self):
        return sum(map(len, self.batches))
