"""The base of every single search, and its random numbers."""

from typing import Any

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Problem, Stage, State
from paramin.optimisers.saving import refill, snapshot

#: Rgadget looks for these phrases in params.out.
CONVERGED = "the convergence criteria were met"
EXHAUSTED = "the maximum number of function evaluations was reached"
NO_FINITE_SCORE = "no point with a finite score was found"


class Search:
    """One algorithm, from one start. All that changes is in the dataclass `now`.

    Its problem has finite bounds, at least one parameter, and room for each to move. `Run` sees
    to that, and counts evaluations, keeps the best point and enforces the settings' limit.
    """

    title: str
    now: Any
    #: Empty until the search has stopped.
    stop_reason = ""

    def __init__(self, settings: Any, problem: Problem) -> None:
        self.settings = settings
        self.problem = problem

    def ask(self) -> Batch:
        """The next points. It is called once between two calls of `tell`."""
        raise NotImplementedError

    def tell(self, points: Floats, totals: Floats, results: Evaluations) -> None:
        """Take the points that were asked for, their weighted totals and their results."""
        raise NotImplementedError

    def parts(self) -> tuple[Stage, ...]:
        """The stages within this search, if it is made of others."""
        return ()

    def state(self) -> State:
        return snapshot(self.now)

    def restore(self, state: State) -> None:
        refill(self.now, state)


def generator(seed: int, draw: int) -> np.random.Generator:
    """Random numbers that depend on two integers alone, so a counter is all their state."""
    return np.random.default_rng([seed % 2**64, draw])


def derived_seed(seed: int, index: int) -> int:
    """The seed of one of several searches, independent of the others'."""
    return int(np.random.SeedSequence([seed % 2**64], spawn_key=[index]).generate_state(1)[0])
