"""One fit of a batch: what a study asks for, and what it gets back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from paramin.errors import RunError
from paramin.objective import Floats, Objective
from paramin.optimisers.starts import StartsSettings
from paramin.storage.record import FAILED, FitRecord
from paramin.studies.setup import Setup


@dataclass(frozen=True)
class Effort:
    """Limits on the default search. A user's own plan is always run in full."""

    starts: int | None = None
    tolerance: float | None = None

    def of(self, settings: StartsSettings) -> StartsSettings:
        starts = self.starts or settings.most_starts
        return replace(
            settings,
            most_starts=starts,
            agreeing=min(settings.agreeing, starts),
            tolerance=self.tolerance or settings.tolerance,
        )


WHOLE_SEARCH = Effort()
ONE_DESCENT = Effort(starts=1)


@dataclass(frozen=True)
class Task:
    name: str
    setup: Setup
    #: Builds the fit's own objective when its turn comes. None shares the batch's.
    objective: Callable[[], Objective] | None = None
    effort: Effort = ONE_DESCENT


@dataclass(frozen=True)
class Outcome:
    task: Task
    record: FitRecord

    @property
    def name(self) -> str:
        return self.task.name

    @property
    def point(self) -> Floats:
        return self.record.best.point

    @property
    def scores(self) -> Floats:
        return self.record.best.scores

    @property
    def total(self) -> float:
        return self.record.best.score

    @property
    def setup(self) -> Setup:
        """The task's setup, starting from where the fit ended."""
        return self.task.setup.at(self.point)

    @property
    def problem(self) -> str | None:
        """Why the fit has no result to use."""
        if self.record.state == FAILED:
            return self.record.reason
        if math.isfinite(self.total):
            return None
        return "no score was finite" if self.record.evaluations else "the budget did not cover it"

    def required(self) -> "Outcome":
        if self.problem:
            raise RunError(f"the fit {self.name!r} failed, and the rest need it: {self.problem}")
        return self


def is_cut_short(record: FitRecord) -> bool:
    """True if the optimiser had more to do."""
    return not record.stages or record.stages[-1].stop_reason is None


def usable(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if not outcome.problem]
