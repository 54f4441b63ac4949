"""The future of a catch-at-age model, with its recent mean weights."""

import math
from collections.abc import Iterator

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.futures.base import Future, Manager, Outlook, Past, Selection, Year
from paramin.objective import Floats
from paramin_core.age.catch_at_age import dynamics
from paramin_core.age.catch_at_age.model import CatchAtAge


class CatchAtAgeFuture(Future):
    def __init__(self, model: CatchAtAge, point: Floats, outlook: Outlook) -> None:
        yearly, spec, stock = model.yearly(point), model.spec, model.stock
        self.ages, self.maturity = spec.ages, spec.maturity
        self.years = range(spec.years.stop, spec.years.stop + outlook.years)
        self.past = Past.of(spec.years, yearly, max(spec.ages[0], 1), outlook)
        self.survivors = stock.numbers[-1].copy()
        self.weights = spec.weights[self.past.fishing_years - spec.years[0]].mean(axis=0)
        self.half_year_survival = math.exp(-stock.mortality[0] / 2)
        self.selectivity = stock.fleet.selectivity.copy()
        if outlook.selection:
            self.selectivity = self._slid(stock.fleet.parameters, outlook.selection)
        if len(stock.relation):
            self.curve = (dynamics.unfished_spawners(stock), *stock.relation[:2])
            self.relation = self._beverton_holt

    def _beverton_holt(self, spawning_biomass: float) -> float:
        unfished, r0, steepness = self.curve
        return dynamics.beverton_holt(spawning_biomass / unfished, r0, steepness)

    def _slid(self, parameters: Floats, selection: Selection) -> Floats:
        """The fitted curve, moved along the ages."""
        if selection.a50 is None:
            raise InputError("--l50: a catch-at-age model has no lengths, so use --a50")
        selection.check_age(self.ages[0], self.ages[-1])
        left, right = parameters[1:3]
        full = selection.a50 + math.sqrt(math.log(2) * math.exp(left))
        return np.array([dynamics.double_normal(age, full, left, right) for age in self.ages])

    def run(self, manager: Manager) -> Iterator[Year]:
        numbers = self.survivors.copy()
        for year in self.years:
            numbers[0] = manager.recruits(year)
            biomass = numbers * self.weights
            spawning_biomass = biomass @ self.maturity
            vulnerable = biomass @ self.selectivity * self.half_year_survival
            fishing = manager.fishing(year, spawning_biomass)
            if fishing.catch is None:
                rate = -math.expm1(-fishing.mortality) / self.selectivity.max()
            else:
                rate = min(fishing.catch / max(vulnerable, 1e-300), dynamics.MAX_HARVEST_RATE)
            yield Year(
                biomass=biomass.sum(),
                spawning_biomass=spawning_biomass,
                recruits=numbers[0],
                catch=rate * vulnerable,
                mortality_at_age=-np.log1p(-rate * self.selectivity),
                weight_at_age=self.weights,
            )
            alive = numbers * self.half_year_survival**2 * (1 - rate * self.selectivity)
            numbers[1:] = alive[:-1]
            numbers[-1] += alive[-1]
