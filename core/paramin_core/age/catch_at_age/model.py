"""The catch-at-age model's description, and its tables."""

from dataclasses import dataclass

import numpy as np

from paramin_core.age.catch_at_age.dynamics import Gear, Stock, score_points
from paramin_core.age.model import AgeModel, AgeSpec, Modelled
from paramin_core.native.table import Floats, Floats2, Ints2

FLEET = "commercial"


@dataclass(frozen=True, eq=False)
class CatchAtAgeSpec(AgeSpec):
    landings: Floats
    weights: Floats2  # [year, age], to the year after the last
    timings: dict[str, float]  # of the fleet and of each survey
    sigma_r: float


class CatchAtAge(AgeModel[CatchAtAgeSpec]):
    entry = staticmethod(score_points)

    def _build(self) -> Stock:
        spec, groups = self.spec, self.groups
        years, ages = len(spec.years), len(spec.ages)
        gears = {
            name: Gear(
                parameters=groups[f"gear {name}"],
                timing=timing,
                selectivity=np.zeros(ages),
                proportions=np.zeros((years, ages)),
                index=np.zeros(years if len(groups[f"gear {name}"]) > 3 else 0),
            )
            for name, timing in spec.timings.items()
        }
        shortfall, deviations = np.zeros(years), np.zeros((years, ages))
        modelled = {
            "understocking": Modelled(shortfall, {"year": spec.years}),
            "recruitment": Modelled(deviations, {"year": spec.years, "age": spec.ages}),
        }
        for name, gear in gears.items():
            modelled[f"{name}_index"] = Modelled(gear.index, {"year": spec.years})
            modelled[f"{name}_ages"] = Modelled(gear.proportions, modelled["recruitment"].axes)
        self.stock = Stock(
            point=self._point,
            mortality=groups["mortality"],
            initial=groups["initial"],
            recruits=groups["recruits"],
            relation=groups["relation"],
            sigma_r=spec.sigma_r,
            first_age=spec.ages[0],
            landings=spec.landings,
            weights=spec.weights,
            maturity=spec.maturity,
            fleet=gears[FLEET],
            gears=list(gears.values()),
            numbers=np.zeros((years + 1, ages)),
            spawning_biomass=np.zeros(years),
            harvest_rate=np.zeros(years),
            shortfall=shortfall,
            deviations=deviations,
            comparisons=self._compare(modelled),
        )
        return self.stock

    def at_age(self, point: Floats) -> tuple[Ints2, dict[str, Floats2]]:
        self.run(point)
        dates = np.array([(year, 1) for year in self.spec.years])
        return dates, {
            "number": self.stock.numbers[:-1].copy(),
            "mean_weight": self.spec.weights[:-1],
        }

    def selectivities(self, point: Floats) -> dict[str, Floats]:
        self.run(point)
        gears = zip(self.spec.timings, self.stock.gears, strict=True)
        return {name: gear.selectivity.copy() for name, gear in gears}

    def yearly(self, point: Floats) -> dict[str, Floats]:
        self.run(point)
        stock = self.stock
        return {
            "biomass": (stock.numbers * stock.weights)[:-1].sum(axis=1),
            "spawning_biomass": stock.spawning_biomass.copy(),
            "recruits": stock.recruits.copy(),
            "catch": stock.landings * np.exp(-stock.shortfall),
            "fishing_mortality": -np.log1p(-stock.harvest_rate * stock.fleet.selectivity.max()),
        }
