"""The batch engine: runs sets of fits side by side, and remembers every result.

A study is a plain function that calls `Batch.run` as often as it likes, each time with fits that
depend on the results so far. To resume, it is simply called again: finished fits come straight
from the run file, and unfinished ones carry on from their checkpoints.

While fits are many, each rank runs whole fits of its own. The last few share all the ranks, so
those that finished fits have freed go to the ones still running.
"""

import zlib
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramin.errors import RunError
from paramin.fit import Fit, Observer, run_fits
from paramin.objective import Floats, Objective
from paramin.optimisers.plan import Plan
from paramin.optimisers.search import derived_seed
from paramin.optimisers.starts import StartsSettings
from paramin.parallel.evaluator import Evaluator
from paramin.parallel.stop import Abandoned
from paramin.storage.record import FAILED, FINISHED, FitRecord
from paramin.storage.tree import strings
from paramin.storage.writer import RunWriter
from paramin.studies.budget import Budget
from paramin.studies.setup import Setup
from paramin.studies.spreading import Ranks, Spreader
from paramin.studies.tasks import Outcome, Task, is_cut_short

#: Fits that run side by side divide the width among them, down to this.
NARROWEST = 8
#: No more fits than this begin while they share the ranks. It changes no digit.
SHARING = 8


class _Waiting(NamedTuple):
    task: Task
    #: Of the budget.
    share: int | None
    width: int


class Batch:
    def __init__(
        self,
        run: RunWriter,
        evaluator: Evaluator,
        objective: Objective,
        budget: int | None,
        *,
        has_own_plan: bool,
    ) -> None:
        self._run, self._evaluator, self._has_own_plan = run, evaluator, has_own_plan
        self.objective, self.record = objective, run.record
        self.observers: Sequence[Observer] = ()
        #: Hears of each fit that ends in this launch.
        self.on_end: Callable[[Outcome], None] = lambda outcome: None
        #: Every fit so far, in the order in which the study asked for them.
        self.outcomes: list[Outcome] = []
        self._running: dict[Fit, Task] = {}
        self._waiting: deque[_Waiting] = deque()
        self._spreader = Spreader(evaluator) if isinstance(evaluator, Ranks) else None
        self._study = study = self.record.study
        self._probes = study.setdefault("probes", {})
        fits, was_finished = self.record.fits, self.record.state == FINISHED
        is_retry = was_finished and any(fit.state == FAILED for fit in fits.values())
        has_new_limit = study.get("budget", {}).get("limit") != (budget or 0)
        #: True if the study would only find what it has found before.
        self.is_finished = was_finished and not (
            is_retry or (has_new_limit and any(map(is_cut_short, fits.values())))
        )
        if has_new_limit or is_retry:
            counts = {name: fit.evaluations for name, fit in fits.items()}
            counts |= {name: len(probe["scores"]) for name, probe in self._probes.items()}
            study["budget"] = Budget.begin(budget, self.record.evaluations, counts)
        self._budget = Budget(study["budget"])

    @property
    def running(self) -> list[Fit]:
        return list(self._running)

    def random(self, name: str) -> np.random.Generator:
        """Random numbers that depend on the run's seed and on `name` alone."""
        return np.random.default_rng(self._seed(f"random {name}"))

    def can_afford(self, fits: int) -> bool:
        return self._budget.share(fits) != 0

    def check_stop(self) -> None:
        """For a study to call during long work of its own."""
        if self._evaluator.stop.reason:
            raise Abandoned

    def evaluate(self, name: str, points: Floats, objective: Objective | None = None) -> Floats:
        """Component scores outside any fit. They are counted, and remembered under `name`."""
        known = self._probes.get(name)
        if known is None or not np.array_equal(known["first"], points[0]):
            self._budget.forget(name)
            if self._budget.share(len(points)) == 0:
                raise RunError(f"--max-evals does not cover {name}: give a larger one")
            scores = self._evaluator.evaluate(objective or self.objective, points).scores
            if objective is not None and objective is not self.objective:
                self._evaluator.release(objective)
            scores[~np.isfinite(scores)] = np.inf
            known = self._probes[name] = {"first": points[0].copy(), "scores": scores}
            self._count_outside_fits(len(points))
        self._budget.charge(name, len(points))
        return np.array(known["scores"])

    def run(self, tasks: Sequence[Task], later: int = 0) -> list[Outcome]:
        """Run fits that do not depend on each other. Budget is kept back for `later` more."""
        if not tasks:
            return []
        share = self._budget.share(len(tasks) + later)
        width = self.record.settings["--width"]
        width = max(width // len(tasks), min(width, NARROWEST))
        self._waiting.extend(
            _Waiting(task, share, width) for task in tasks if self._has_work(task, share)
        )
        if self._spreader:
            self._spreader.run(self, self.observers)
        if not run_fits(self._ready, self._evaluator, self.observers):
            raise Abandoned
        outcomes = [Outcome(task, self.record.fits[task.name]) for task in tasks]
        for outcome in outcomes:
            self._budget.charge(outcome.name, outcome.record.evaluations)
        self.outcomes += outcomes
        return outcomes

    def __len__(self) -> int:
        """The fits that are running or waiting."""
        return len(self._running) + len(self._waiting)

    def start_next(self) -> Fit | None:
        fit = self._start(*self._waiting.popleft()) if self._waiting else None
        self._study["waiting"] = strings(each.task.name for each in self._waiting)
        return fit

    def _ready(self) -> list[Fit]:
        self.retire()
        while self._waiting and len(self._running) < SHARING:
            self.start_next()
        return self.running

    def _has_work(self, task: Task, share: int | None) -> bool:
        stored = self.record.fits.get(task.name)
        if stored and not _is_fit_of(stored, _with_room(task.setup)):
            # What it depended on has moved since, with a larger budget or a second try.
            self._count_outside_fits(self.record.fits.pop(task.name).evaluations)
            self._budget.forget(task.name)
            return True
        if stored is None or stored.state != FINISHED:
            return True
        allowance = self._budget.allowance(task.name, share)
        return is_cut_short(stored) and (allowance is None or allowance > stored.evaluations)

    def _start(self, task: Task, share: int | None, width: int) -> Fit:
        stored, setup = self.record.fits.get(task.name), _with_room(task.setup)
        objective = task.objective() if task.objective else self.objective
        # Other data have other counts of residuals, so only the weights come from the setup.
        components = Setup.of(objective).weighted(setup.weights).components
        fit = Fit(
            objective,
            Plan.from_json(stored.plan) if stored else self._plan(task),
            seed=self._seed(task.name),
            width=stored.width if stored else width,
            budget=self._budget.allowance(task.name, share),
            name=task.name,
            parameters=setup.parameters,
            components=components,
        )
        self._running[self._run.attach(fit)] = task
        return fit

    def retire(self) -> None:
        for fit in [fit for fit in self._running if fit.error or fit.stop_reason]:
            outcome = Outcome(self._running.pop(fit), self._run.detach(fit))
            if not (fit.error or is_cut_short(outcome.record)):
                outcome.record.restart = {}  # It is never needed again, and is slow to write.
            in_use = [self.objective, *(other.objective for other in self._running)]
            if all(fit.objective is not objective for objective in in_use):
                self._evaluator.release(fit.objective)
            self.on_end(outcome)

    def _plan(self, task: Task) -> Plan:
        plan = Plan.from_json(self.record.settings["plan"])
        if self._has_own_plan:
            return plan
        steps = [
            (name, task.effort.of(own) if isinstance(own, StartsSettings) else own)
            for name, own in plan.steps
        ]
        return replace(plan, steps=tuple(steps))

    def _seed(self, name: str) -> int:
        key = zlib.crc32(name.encode(errors="backslashreplace"))
        return derived_seed(self.record.settings["--seed"], key)

    def _count_outside_fits(self, evaluations: int) -> None:
        self._study["other_evaluations"] = self._study.get("other_evaluations", 0) + evaluations


def _with_room(setup: Setup) -> Setup:
    """With nothing free, pin every parameter between equal bounds, so that it is scored once."""
    given = setup.parameters
    if given.free.any():
        return setup
    pinned = replace(given, lower=given.values, upper=given.values, free=~given.free)
    return replace(setup, parameters=pinned)


def _is_fit_of(stored: FitRecord, setup: Setup) -> bool:
    return (
        np.array_equal(stored.parameters.free, setup.parameters.free)
        and np.array_equal(stored.parameters.values, setup.parameters.values)
        and np.array_equal(stored.weights, setup.weights)
    )
