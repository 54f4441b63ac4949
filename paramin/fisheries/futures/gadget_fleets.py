"""The fleets of the years to come, which repeat the recent pattern of the fitted ones."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from paramin.fisheries.futures.base import Fishing, Selection
from paramin.fisheries.futures.gadget_history import Family, History
from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.model import Model
from paramin_core.outputs.cubes import per

_ONE = gadget.Constant(1.0)


class Fleets:
    """Linear fleets fish at a mortality and total fleets for a catch. Allowances steer both."""

    def __init__(
        self,
        spec: gadget.ModelSpec,
        first_step: int,
        family: Family,
        history: History,
        selection: Selection | None,
    ) -> None:
        self.spec, self.first_step = spec, first_step
        most_fished = history.mortality.sum(axis=0).argmax()
        #: At that age, by step of the year.
        self.recent_mortality = history.mortality[:, most_fished]
        of_others, by_rate = list[gadget.Fleet](), list[gadget.Fleet]()
        for (index, prey), rates in history.rates.items():
            fleet = self._linear(self._diet(index, [prey]), rates)
            (by_rate if prey in family.stocks else of_others).append(fleet)
        #: The share of that age that a substep asks for, at an allowance of 1.
        self.unit_demand = _in_one_substep(history.demand[:, most_fished], spec.time.substeps)
        if selection:
            by_rate = [self._logistic(family, selection, history.lengths)]
            self.unit_demand = np.ones(spec.time.steps_per_year)
        whole = sum(sum(catches.values()) for catches in history.catches.values())
        by_catch = [
            self._fleet("total", self._diet(i, family.stocks), {k: x / whole for k, x in c.items()})
            for i, c in history.catches.items()
        ]
        first = len(spec.predators) + len(of_others)
        self.by_rate = range(first, first + len(by_rate))
        self.spec = replace(spec, fleets=(*spec.fleets, *of_others, *by_rate, *by_catch))

    def steer(self, model: Model, year: int, fishing: Fishing) -> None:
        time, shares = self.spec.time, self.recent_mortality / self.recent_mortality.sum()
        levels = per(-np.expm1(-fishing.mortality * shares / time.substeps), self.unit_demand)
        for (index, _), fleet in model.tables.named.fleets.items():
            for step_of_year, level in enumerate(levels, 1):
                step = time.index(year, step_of_year)
                if index >= self.by_rate.start and step is not None:
                    fleet.allowance_at[step] = (
                        level if index in self.by_rate else fishing.catch or 0
                    )

    def _diet(self, fleet: int, preys: Collection[int]) -> list[gadget.Suitability]:
        return [x for x in self.spec.fleets[fleet].suitabilities if x.prey in preys]

    def _logistic(self, family: Family, selection: Selection, lengths: Floats) -> gadget.Fleet:
        spec, shape = self.spec, (selection.steepness, selection.length(family.ages, lengths))
        curve = gadget.Function("exponentiall50", tuple(map(gadget.Constant, shape)), spec.where)
        preys = [index for index in family.stocks if spec.stocks[index].prey]
        areas = {area for index in preys for area in spec.stocks[index].areas}
        rates = {(at + 1, area): 1.0 for at in range(spec.time.steps_per_year) for area in areas}
        return self._linear([gadget.Suitability(prey, curve, _ONE) for prey in preys], rates)

    def _linear(
        self, diet: Sequence[gadget.Suitability], rates: Mapping[tuple[int, int], float]
    ) -> gadget.Fleet:
        """Its amounts are rates a year, which Gadget divides among the substeps."""
        time = self.spec.time
        a_year = np.multiply(time.substeps, sum(time.step_lengths)) / time.step_lengths
        return self._fleet("linear", diet, {k: x * a_year[k[0] - 1] for k, x in rates.items()})

    def _fleet(
        self,
        kind: str,
        diet: Sequence[gadget.Suitability],
        pattern: Mapping[tuple[int, int], float],
    ) -> gadget.Fleet:
        """`pattern` has an amount for each step of the year and area."""
        time, areas = self.spec.time, tuple({area for _, area in pattern})
        amounts = {
            (step, area): gadget.Constant(amount)
            for (at, area), amount in pattern.items()
            for step in range(self.first_step, time.step_count)
            if time.date(step)[1] == at
        }
        return gadget.Fleet(
            "future", kind, areas, _ONE, tuple(diet), None, amounts, self.spec.where
        )


def _in_one_substep(share: Floats, substeps: Sequence[int]) -> Floats:
    """The share that, taken in every substep, adds up to `share`. That may be above 1."""
    return 1 - np.sign(1 - share) * abs(1 - share) ** (1 / np.array(substeps))
