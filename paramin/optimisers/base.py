"""What every optimiser is given, and what it offers to the loop that drives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from paramin.objective import Component, DifferenceSums, Evaluations, Floats

Indices = NDArray[np.int64]
#: Nested mappings whose leaves are NumPy arrays, numbers that fit 64 bits, booleans and strings.
State = Mapping[str, Any]


@dataclass(frozen=True)
class Problem:
    """The free parameters of one fit, and the components with the weights that it uses."""

    start: Floats
    lower: Floats
    upper: Floats
    components: tuple[Component, ...]
    seed: int
    #: How many points a round should hold. It decides the digits; the number of ranks never does.
    width: int
    #: Values that show each parameter's natural size, where `start` may not.
    typical: Floats | None = None
    #: The objective's, if it has one.
    difference_sums: DifferenceSums | None = None


@dataclass(frozen=True)
class Batch:
    """Points to evaluate, one per row, all within bounds."""

    points: Floats
    wants_residuals: bool = False


@dataclass(frozen=True)
class Stage:
    """What one optimiser of a sequence has done so far."""

    algorithm: str
    evaluations: int
    best_score: float
    #: Completes "because ...". None while the stage runs.
    stop_reason: str | None
    #: The most evaluations that its settings allow, if they set a limit.
    limit: int | None = None


class Optimiser(Protocol):
    def ask(self) -> Batch:
        """The next points, at least one. Asking again before `tell` gives the same ones."""

    def tell(self, results: Evaluations) -> None:
        """Take the unweighted results of the whole batch, in its order."""

    @property
    def stop_reason(self) -> str | None:
        """Completes "because ...", once there is nothing left to ask."""

    @property
    def stages(self) -> tuple[Stage, ...]:
        """The finished stages, then the running one."""

    def state(self) -> State:
        """All that `restore` needs to carry on to the same digits. Valid at any moment."""

    def restore(self, state: State) -> None:
        """Continue from `state`, in a fresh optimiser of the same problem and settings."""
