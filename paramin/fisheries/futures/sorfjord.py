"""The future of a Sørfjord model: the same model for one year at a time, with its mean sizes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from paramin.fisheries.futures.base import MOST_MORTALITY, Future, Manager, Outlook, Past, Year
from paramin.objective import Floats
from paramin_core.age.data import Parameter
from paramin_core.age.sorfjord.dynamics import QUARTERS
from paramin_core.age.sorfjord.model import Sorfjord, SorfjordSpec

#: Cannibalism is reported for this many of the youngest ages.
_PREY_AGES = 4


class SorfjordFuture(Future):
    def __init__(self, model: Sorfjord, point: Floats, outlook: Outlook) -> None:
        yearly, spec = model.yearly(point), model.spec
        self.ages, self.recruits_per_spawner = spec.ages, spec.recruits_per_spawner
        self.years = range(spec.years.stop, spec.years.stop + outlook.years)
        self.past = Past.of(spec.years, yearly, spec.ages[0], outlook)
        if self.recruits_per_spawner:
            self.relation = self._proportional
        self.model = Sorfjord(_one_year(spec))
        self.values = {name: values.copy() for name, values in model.groups.items()}
        self.values["initial"] = model.fjord.wild.numbers[-1].copy()
        if selection := outlook.selection:
            l50 = selection.length(spec.ages, self.model.spec.lengths[0])
            self.values["commercial"] = np.array([0, selection.steepness, l50])

    def _proportional(self, spawning_biomass: float) -> float:
        return spawning_biomass * (self.recruits_per_spawner or 0)

    def prepare(self) -> None:
        self.model.prepare()

    def run(self, manager: Manager) -> Iterator[Year]:
        values, spec, fjord = dict(self.values), self.model.spec, self.model.fjord

        def catch_beyond(mortality: float, target: float = 0.0) -> float:
            values["fishing"] = np.array([mortality])
            self.model.run(np.concatenate(list(values.values())))
            return float((fjord.wild.catch * spec.weights).sum()) - target

        for year in self.years:
            biomass = values["initial"] * spec.weights[0]
            fishing = manager.fishing(year, biomass @ spec.maturity)
            values["recruits"] = np.array([manager.recruits(year)])
            if fishing.catch is None:
                mortality = fishing.mortality
            elif catch_beyond(MOST_MORTALITY, fishing.catch) > 0:
                mortality = brentq(catch_beyond, 0, MOST_MORTALITY, (fishing.catch,))
            else:
                mortality = MOST_MORTALITY
            catch = catch_beyond(mortality)
            # An age is not preyed on before it has recruited.
            cannibalism = (fjord.cannibal_rate * (fjord.mean_numbers > 0)).sum(axis=0)
            yield Year(
                biomass=fjord.wild.numbers[0] @ spec.weights[0],
                spawning_biomass=biomass @ spec.maturity,
                recruits=values["recruits"][0],
                catch=catch,
                mortality_at_age=fjord.commercial_rate.sum(axis=0),
                weight_at_age=spec.weights[0],
                others={
                    f"cannibalism_age_{age}": rate
                    for age, rate in zip(spec.ages[:_PREY_AGES], cannibalism, strict=False)
                },
            )
            values["initial"] = fjord.wild.numbers[-1].copy()


def _one_year(spec: SorfjordSpec) -> SorfjordSpec:
    """Without research fishing, tags or data."""

    def mean_by_quarter(by_step: Floats) -> Floats:
        steps = np.array(spec.steps)
        return np.array([by_step[steps[steps % QUARTERS == q]].mean(0) for q in range(QUARTERS)])

    any_one = (Parameter("", 0, 0, 0),)
    sizes = {"fishing": any_one, "recruits": any_one, "initial": any_one * len(spec.ages)}
    return replace(
        spec,
        years=range(1),
        steps=range(QUARTERS),
        parameters=spec.parameters | sizes,
        datasets=(),
        releases={},
        effort=np.zeros(QUARTERS),
        lengths=mean_by_quarter(spec.lengths),
        length_spreads=mean_by_quarter(spec.length_spreads),
        weights=mean_by_quarter(spec.weights),
    )
