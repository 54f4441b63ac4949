"""The base of every single search, and the saving and restoring of its state."""

from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from paramin.objective import Evaluations, Floats
from paramin.optimisers.base import Batch, Problem, Stage, State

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


def snapshot(record: Any) -> dict[str, Any]:
    """Copy a dataclass of arrays, scalars and such dataclasses into nested dictionaries."""
    state = {}
    for item in fields(record):
        value = getattr(record, item.name)
        if is_dataclass(value):
            value = snapshot(value)
        state[item.name] = value.copy() if isinstance(value, np.ndarray) else value
    return state


def refill(record: Any, state: State) -> None:
    """Undo `snapshot`. Each field keeps its type, whatever storage has made of the value.

    A field that is newer than the release that stored the state stays as it is.
    """
    for item in fields(record):
        if item.name not in state:
            continue
        old, saved = getattr(record, item.name), state[item.name]
        if is_dataclass(old):
            refill(old, saved)
        elif isinstance(old, np.ndarray):
            setattr(record, item.name, np.array(saved, dtype=old.dtype, order="C"))
        else:
            setattr(record, item.name, type(old)(saved))


def generator(seed: int, draw: int) -> np.random.Generator:
    """Random numbers that depend on two integers alone, so a counter is all their state."""
    return np.random.default_rng([seed % 2**64, draw])


def derived_seed(seed: int, index: int) -> int:
    """The seed of one of several searches, independent of the others'."""
    return int(np.random.SeedSequence([seed % 2**64], spawn_key=[index]).generate_state(1)[0])


def magnitudes(problem: Problem) -> Floats:
    """The unit of each parameter: its starting size, as in Gadget, or 1 if it starts at zero.

    One that starts on a bound such as 1e-15 gets a unit large enough for it to leave.
    """
    size = np.abs(problem.start)
    span = np.minimum(problem.upper - problem.lower, 1e3)
    on_bound = (problem.start == problem.lower) | (problem.start == problem.upper)
    return np.where(size < 1e-20, 1.0, np.where(on_bound, np.maximum(size, 1e-3 * span), size))
