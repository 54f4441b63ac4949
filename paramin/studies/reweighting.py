"""Iterative reweighting, after Taylor, Begley, Kupca and Stefansson (2004).

Each weight starts at 1 / score. Each group of components is boosted in turn and the model fitted,
which shows how well those data can be fitted at best. That score over the degrees of freedom
estimates their variance, and its inverse is their weight in a final fit.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from paramin.errors import InputError
from paramin.objective import Floats
from paramin.studies.batch import Batch
from paramin.studies.groups import Groups
from paramin.studies.refits import BASE
from paramin.studies.setup import Setup
from paramin.studies.tasks import Effort, Outcome, Task, usable

BOOST = 10_000.0
#: A variance is uncertain by several per cent, so only the very last fit needs every digit.
ROUGH_SEARCH = Effort(starts=2, tolerance=1e-2)
ROUGH_DESCENT = Effort(starts=1, tolerance=1e-2)
#: A boosted fit restarts if another fit beats it on its own group by this share.
BEATEN_BY = 1e-2
MOST_RESTARTS = 3
#: Rounds end when no weight changes by more than this share.
SETTLED = 0.01
#: A score counts as no less than this share of that at the start, so that weights stay finite.
EXACT = 1e-12


@dataclass
class Round:
    """One pass of boosted fits, and the final fit with the weights that they gave."""

    number: int
    #: The start, and the weights that are boosted.
    setup: Setup
    #: By group. A group whose fit failed has the best that any other fit did for it.
    boosted: dict[str, Outcome] = field(default_factory=dict)
    final: Outcome = field(init=False)
    warnings: list[str] = field(default_factory=list)

    @property
    def change(self) -> float:
        """The largest relative change that it made to a weight."""
        before, after = self.setup.weights, self.final.task.setup.weights
        return float(np.abs(after[before > 0] / before[before > 0] - 1).max())

    def fit_name(self, text: str, attempt: int = 1) -> str:
        prefix = f"round {self.number}: " if self.number > 1 else ""
        return prefix + text + (f" (try {attempt})" if attempt > 1 else "")


class Reweighting:
    #: The fit with nothing boosted, once the first round has run.
    base: Outcome

    def __init__(self, batch: Batch, setup: Setup, groups: Groups, boost: float = BOOST) -> None:
        self._batch, self._boost = batch, boost
        self.setup, self.groups = setup, groups
        self.at_start = batch.evaluate("the start", setup.parameters.values[np.newaxis])[0]
        self.rounds: list[Round] = []
        #: By group, in this round.
        self._tries: dict[str, int] = {}
        #: Each group with the name of a fit from which it has been restarted.
        self._restarted_from: set[tuple[str, str]] = set()

    def run(self, most_rounds: int = 1, later: int = 0) -> None:
        """`later` is the number of fits that will follow the reweighting."""
        per_round = 2 * len(self.groups.members) + 1
        setup = self._inverse_weighted()
        for number in range(1, most_rounds + 1):
            self.rounds.append(now := Round(number, setup))
            self._run_round(now, later + (most_rounds - number) * per_round)
            setup = now.final.setup
            if number > 1 and now.change <= SETTLED:
                break

    def least_scores(self, now: Round) -> Floats:
        """Each component's score when its group was boosted. NaN if it is in no group."""
        scores = np.full(len(self.at_start), np.nan)
        for group, members in self.groups.members.items():
            scores[members] = now.boosted[group].scores[members]
        return scores

    def _inverse_weighted(self) -> Setup:
        weights, names = self.setup.weights, self.setup.component_names
        for index in np.flatnonzero(weights):
            score = self.at_start[index]
            is_reweighted = index in self.groups.reweighted
            if score == np.inf or (is_reweighted and score < 0):
                raise InputError(
                    f"{names[index]} scores {score:g} at the start, so it cannot be weighted by "
                    "1 / score. Give another start, or leave it out with --weight"
                )
            if is_reweighted and score > 0:
                weights[index] = 1 / score
        return self.setup.weighted(weights)

    def _run_round(self, now: Round, later: int) -> None:
        groups = self.groups.members
        self._tries = dict.fromkeys(groups, 0)
        tasks = [self._boosted_task(now, group, now.setup.parameters.values) for group in groups]
        base = [Task(BASE, now.setup, effort=ROUGH_SEARCH)] if now.number == 1 else []
        outcomes = self._batch.run(tasks + base, later + len(groups) + 1)
        if base:
            self.base = outcomes[-1]
        others = usable(self._batch.outcomes) or [outcomes[0].required()]
        for group, outcome in zip(groups, outcomes, strict=False):
            now.boosted[group] = outcome
            if outcome.problem:
                now.boosted[group] = other = min(others, key=partial(self._score, now, group))
                now.warnings.append(
                    f"the boosted fit of {group} failed, so its weights come from {other.name!r}"
                )
        self._restart_beaten(now, later + len(groups) + 1)
        start = self._best_compromise(now, later + 1)
        for attempt in range(1, MOST_RESTARTS + 1):
            task = Task(now.fit_name("final", attempt), self._weighted(now).at(start))
            now.final = self._batch.run([task], later)[0].required()
            start = now.final.point
            if attempt == MOST_RESTARTS or not self._restart_beaten(now, later + 1):
                break

    def _boosted_task(self, now: Round, group: str, start: Floats) -> Task:
        weights = now.setup.weights
        weights[self.groups.members[group]] *= self._boost
        self._tries[group] += 1
        name = now.fit_name(f"boost {group}", self._tries[group])
        effort = ROUGH_SEARCH if self._tries[group] == 1 else ROUGH_DESCENT
        return Task(name, now.setup.weighted(weights).at(start), effort=effort)

    def _score(self, now: Round, group: str, outcome: Outcome) -> float:
        members = self.groups.members[group]
        return float(np.sum(now.setup.weights[members] * outcome.scores[members]))

    def _restart_beaten(self, now: Round, later: int) -> bool:
        """Restart boosted fits from better points until there are none. True if one gained."""
        gained = False
        while (rivals := self._rivals(now)) and self._batch.can_afford(len(rivals) + later):
            tasks = [self._boosted_task(now, group, rival.point) for group, rival in rivals.items()]
            restarts = self._batch.run(tasks, later)
            for (group, rival), new in zip(rivals.items(), restarts, strict=True):
                gained |= self._take_restart(now, group, rival, new)
        return gained

    def _take_restart(self, now: Round, group: str, rival: Outcome, new: Outcome) -> bool:
        """Keep the better of the group's fit and its restart. True if that is the restart."""
        self._restarted_from.add((group, rival.name))
        old, score = now.boosted[group], partial(self._score, now, group)
        best = now.boosted[group] = min([old, *usable([new])], key=score)
        now.warnings.append(
            f"{old.name!r} ended worse on its own group than {rival.name!r} did, so it was "
            f"restarted from there; its score fell by {1 - score(best) / (score(old) or 1):.1%}"
        )
        return best is new

    def _rivals(self, now: Round) -> dict[str, Outcome]:
        """For each group that may restart, the fit that did best on it, if that is another's."""
        rivals = {}
        for group, own in now.boosted.items():
            best = min(usable(self._batch.outcomes), key=partial(self._score, now, group))
            score = self._score(now, group, own)
            is_beaten = score - self._score(now, group, best) > BEATEN_BY * score + EXACT
            is_new = (group, best.name) not in self._restarted_from
            if is_beaten and is_new and self._tries[group] <= MOST_RESTARTS:
                rivals[group] = best
        return rivals

    def _best_compromise(self, now: Round, later: int) -> Floats:
        """Fit with the new weights from every group's optimum, and give the best point."""
        setup = self._weighted(now)
        tasks = [
            Task(now.fit_name(f"from {group}"), setup.at(outcome.point), effort=ROUGH_DESCENT)
            for group, outcome in now.boosted.items()
        ]
        ends = usable(self._batch.run(tasks, later))
        return min(ends, key=lambda end: end.total).point if ends else now.setup.parameters.values

    def _weighted(self, now: Round) -> Setup:
        chosen, weights = self.groups.reweighted, self.setup.weights
        df = self.groups.degrees_of_freedom[chosen]
        scores = np.maximum(self.least_scores(now), EXACT * self.at_start)[chosen]
        variances = np.maximum(scores / df, self.groups.least_variance[chosen])
        weights[chosen] = 1 / np.where(variances > 0, variances, 1 / weights[chosen])
        return self.setup.weighted(weights)
