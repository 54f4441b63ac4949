"""A Gadget model, ready to run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numba import types

from paramin_core.evaluation import Task, execute
from paramin_core.gadget import spec as gadget
from paramin_core.native.cache import compiled
from paramin_core.native.table import Floats, Floats2, Ints2, Linked
from paramin_core.tables.assemble import assemble

#: The most of a length group that can be eaten in a step: Gadget's `-maxratio`.
DEFAULT_MAX_SHARE = 0.95

_PENALTIES = (gadget.Penalty, gadget.Understocking, gadget.MigrationPenalty, gadget.HarvestRule)
_NO_ROWS = np.zeros((0, 0))


@cache
def load_kernel() -> Callable[..., None]:
    """Compile the simulator, or load it from the cache."""
    whole, rows = types.int64, types.Array(types.float64, 2, "C")
    scratch = types.Array(whole, 2, "C")
    return compiled(execute, (whole, whole, whole, rows, scratch, rows, rows))


@dataclass(frozen=True)
class ComponentFacts:
    residual_count: int
    observations: int
    is_penalty: bool
    can_be_negative: bool


@dataclass(frozen=True)
class Moment:
    """A pause in a run, at which `Model.tables` holds that moment's fish."""

    step: int
    at_start: bool  # else after growth and scoring, and before transition and ageing


class Model:
    """A point holds the model's switches, in the order of `spec.switches`."""

    def __init__(self, spec: gadget.ModelSpec, max_share: float = DEFAULT_MAX_SHARE) -> None:
        self.spec, self.max_share = spec, max_share
        self.tables = assemble(spec, max_share)
        self.scores = np.zeros(len(spec.components))  # of the last finished `walk`
        self._linked = Linked(self.tables.simulation)

    def __reduce__(self) -> tuple[Any, ...]:
        """Tables hold addresses, so another process builds its own."""
        simulation = self.tables.simulation
        return Model, (self.spec, self.max_share), (simulation.lower, simulation.upper)

    def __setstate__(self, bounds: tuple[Floats, Floats]) -> None:
        self.set_bounds(*bounds)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Only a `penalty` component reads them."""
        self.tables.simulation.lower[:], self.tables.simulation.upper[:] = lower, upper

    @cached_property
    def facts(self) -> tuple[ComponentFacts, ...]:
        residuals = [0] * len(self.spec.components)
        for ledger in self.tables.simulation.ledgers:
            residuals[ledger.component] += len(ledger.residuals)
        return tuple(
            ComponentFacts(
                residual_count=count,
                observations=sum(part.observations for part in parts),
                is_penalty=isinstance(component, _PENALTIES),
                can_be_negative=any(part.can_be_negative for part in parts),
            )
            for component, parts, count in zip(
                self.spec.components, self.tables.parts, residuals, strict=True
            )
        )

    def evaluate(self, points: Floats2) -> Floats2:
        """Unweighted scores, [point, component]. A score that is not a number stays so."""
        return self._execute(Task.SCORES, 0, points, _NO_ROWS)

    def evaluate_with_residuals(
        self, points: Floats2, out: Floats2 | None = None
    ) -> tuple[Floats2, Floats2]:
        shape = (len(points), len(self.tables.simulation.residuals))
        residuals = np.empty(shape) if out is None else out
        if residuals.shape != shape:
            raise ValueError(f"expected room for {shape} residuals")
        return self._execute(Task.RESIDUALS, 0, points, residuals), residuals

    def efforts(self, points: Floats2) -> Floats:
        """About what share of a whole run each point of a batch will need."""
        scratch = np.empty((2, len(points)), dtype=np.int64)
        self._call(Task.ORDER, 0, points, scratch, _NO_ROWS, _NO_ROWS)
        return self._effort_from_save[scratch[1]]

    @cached_property
    def _effort_from_save(self) -> Floats:
        simulation = self.tables.simulation
        end = min(np.flatnonzero(simulation.ending.is_tried_at), default=self.spec.time.step_count)
        return 1 - simulation.save_steps / end

    def walk(self, point: Floats) -> Iterator[Moment]:
        """Run one point with the same kernel, pausing twice a step and keeping every quantity.

        Nothing else may be evaluated until the walk has ended or been given up.
        """
        points = np.array([point], dtype=np.float64)
        for movement in self.tables.named.movements:
            movement.transfer.balance[:] = 0.0
        self._execute(Task.BEGIN, 0, points, _NO_ROWS)
        for step in range(self.spec.time.step_count):
            self._execute(Task.OPEN_STEP, step, points, _NO_ROWS)
            yield Moment(step, at_start=True)
            self._execute(Task.RUN_STEP, step, points, _NO_ROWS)
            yield Moment(step, at_start=False)
            self._execute(Task.CLOSE_STEP, step, points, _NO_ROWS)
        self.scores = self._execute(Task.FINISH, 0, points, _NO_ROWS)[0]

    def _execute(self, task: Task, step: int, points: Floats2, residuals: Floats2) -> Floats2:
        scores = np.empty((len(points), len(self.scores)))
        scratch = np.empty((2, len(points)), dtype=np.int64)
        self._call(task, step, points, scratch, scores, residuals)
        return scores

    def _call(self, task: Task, step: int, points: Floats2, *outputs: Floats2 | Ints2) -> None:
        points = np.require(points, np.float64, ["C", "W"])
        if points.ndim != 2 or points.shape[1] != len(self.spec.switches):
            raise ValueError(f"expected rows of {len(self.spec.switches)} values")
        load_kernel()(self._linked.address, int(task), step, points, *outputs)
