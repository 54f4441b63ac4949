"""Gives each rank a whole fit, while there are fits enough for that to be the faster way.

Ranks that share a fit's points wait while its optimiser works on rank 0. A rank with a fit of its
own waits for no one. It runs the fit for about a second at a time and sends it back, so that rank
0 can checkpoint it. The digits are the same either way.
"""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, runtime_checkable

from paramin.fit import Evaluated, Fit, Observer
from paramin.objective import Objective
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.stop import Abandoned, Stop

AWAY_SECONDS = 1.0
#: Rank 0 runs a fit too, in short spells, unless it has more ranks than this to serve.
HOME_SECONDS = 0.03
FEW_RANKS = 8


@runtime_checkable
class Ranks(Protocol):
    """An evaluator whose workers run errands."""

    ranks: int
    stop: Stop

    def send_errand(
        self, rank: int, objective: Objective, errand: Callable[[Stop], Any], seconds: float
    ) -> None: ...

    def collect_errands(self, *, wait: bool) -> dict[int, Any]: ...


class Queue(Protocol):
    """The fits that have not ended."""

    def __len__(self) -> int: ...

    def start_next(self) -> Fit | None: ...

    def retire(self) -> None: ...


@dataclass
class Spell:
    """A fit after some work on one rank, and all that it evaluated."""

    fit: Fit
    rows: list[Evaluated] = field(default_factory=list)
    seconds: float = 0.0
    seconds_evaluating: float = 0.0


class _Prepared(Evaluator):
    def _introduce(self, objective: Objective) -> None:
        pass


def work_on(fit: Fit, seconds: float, stop: Stop) -> Spell:
    """Stop after a whole batch where that is not much later, since part of one is bulky."""
    spell, evaluator, began = Spell(fit), _Prepared(stop), time.perf_counter()
    while time.perf_counter() - began < seconds and (work := fit.submit(evaluator)):
        submitted = time.perf_counter()
        is_done = _advance(evaluator, began + 2 * seconds)
        spell.seconds_evaluating += time.perf_counter() - submitted
        if not is_done:
            work.awaited = 0  # Whoever carries on submits the rest again.
            break
        fit.error = work.error
        if not work.error:
            spell.rows.append(fit.count(work))
            fit.tell(work)
        if stop.reason:
            break
    spell.seconds = time.perf_counter() - began
    return spell


def _advance(evaluator: Evaluator, deadline: float) -> bool:
    """True if the batch was finished."""
    with suppress(Abandoned):
        while not evaluator.advance():
            if evaluator.stop.reason or time.perf_counter() > deadline:
                return False
        return True
    return False


class Spreader:
    def __init__(self, evaluator: Ranks) -> None:
        self._evaluator = evaluator
        self._seconds = self._seconds_optimising = 0.0
        self._prepared: Objective | None = None

    def run(self, queue: Queue, observers: Sequence[Observer]) -> None:
        """Returns when the fits that are left would go faster by sharing all the ranks."""
        evaluator = self._evaluator
        places = [*range(1, evaluator.ranks), *[0] * (evaluator.ranks <= FEW_RANKS)]
        fits: dict[int, Fit] = {}
        away: set[int] = set()
        while (is_faster := len(queue) >= max(2, self._worth_of_sharing())) or away:
            if evaluator.stop.reason:
                raise Abandoned
            for rank in places if is_faster else ():
                if rank not in fits and (new := queue.start_next() or _from_home(fits, rank)):
                    fits[rank] = new
                if rank and rank in fits and rank not in away:
                    errand = partial(work_on, fits[rank], AWAY_SECONDS)
                    evaluator.send_errand(rank, fits[rank].objective, errand, 2 * AWAY_SECONDS)
                    away.add(rank)
            if works_at_home := 0 in fits:
                self._take_in({0: self._work_at_home(fits[0])}, fits, observers)
            returned = evaluator.collect_errands(wait=not works_at_home)
            self._take_in(returned, fits, observers)
            away -= returned.keys()
            queue.retire()
            for observer in observers:
                observer.tick()

    def _worth_of_sharing(self) -> float:
        """How many times faster than one rank all of them could be, by Amdahl's law."""
        if not self._seconds_optimising:
            return 0.0
        return min(self._evaluator.ranks, math.ceil(self._seconds / self._seconds_optimising))

    def _work_at_home(self, fit: Fit) -> Spell:
        if fit.objective is not self._prepared:
            with self._evaluator.stop.abandonable():
                fit.objective.prepare()
            self._prepared = fit.objective
        return work_on(fit, HOME_SECONDS, self._evaluator.stop)

    def _take_in(
        self, spells: dict[int, Spell], fits: dict[int, Fit], observers: Sequence[Observer]
    ) -> None:
        for rank, spell in spells.items():
            fit = fits[rank]
            vars(fit).update(vars(spell.fit))
            self._seconds += spell.seconds
            self._seconds_optimising += spell.seconds - spell.seconds_evaluating
            for rows in spell.rows:
                for observer in observers:
                    observer.evaluated(fit, rows)
            if fit.error or fit.stop_reason:
                del fits[rank]


def _from_home(fits: dict[int, Fit], rank: int) -> Fit | None:
    """A worker with nothing to do relieves rank 0."""
    return fits.pop(0, None) if rank else None
