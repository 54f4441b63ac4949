"""The future of a Gadget model.

Fishing is set in the pause at the start of each year. Recruits join in the pause that follows
growth, where Gadget adds its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from paramin.errors import InputError
from paramin.fisheries.futures import gadget_extension as extension
from paramin.fisheries.futures.base import Fishing, Future, Manager, Outlook, Past, Year
from paramin.fisheries.futures.gadget_fleets import Fleets
from paramin.fisheries.futures.gadget_history import Entry, Family, History, Removals, record
from paramin.objective import Floats
from paramin_core.gadget import spec as gadget
from paramin_core.model import Model, load_kernel
from paramin_core.outputs import Outputs, simulate, state
from paramin_core.outputs.cubes import per

_ALL_SPAWN = "the model has no maturity or spawning, so all fish count as spawners"


@dataclass(frozen=True)
class _Arrival:
    entry: Entry
    mean: float  # a year
    profile: Floats
    #: Whether it goes on beside the model's own spawning.
    persists: bool


class GadgetFuture(Future):
    def __init__(self, model: Model, point: Floats, outlook: Outlook) -> None:
        spec, time = model.spec, model.spec.time
        stocks = extension.family_of(spec, outlook.stocks)
        ages = [age for index in stocks for age in spec.stocks[index].ages]
        self.ages, self.point = range(min(ages), max(ages) + 1), point
        self.family, self.fitted_steps = Family(stocks, self.ages), time.step_count
        outputs = simulate(model, point, ("yearly", "spawning"), with_fits=False)
        fishing_years = self._fishing_years(spec, outputs, outlook)
        history = record(model, point, self.family, fishing_years)
        longer = extension.extended(spec, outlook.years)
        self.fleets = Fleets(longer, time.step_count, self.family, history, outlook.selection)
        self.spec = self.fleets.spec
        shares = self._spawning_shares(spec, outputs)
        self.all_spawn = all(np.isnan(share).all() for share in shares.values())
        self.spawning_shares = {i: np.nan_to_num(x, nan=self.all_spawn) for i, x in shares.items()}
        self.warnings = (_ALL_SPAWN,) if self.all_spawn else ()
        self.past = self._past(spec, outputs, history, fishing_years)
        self.spawns = any(_hatches(spec.stocks[index], time) for index in stocks)
        self.arrivals = self._arrivals(spec, history, outlook)
        self._models: dict[bool, Model] = {}

    def prepare(self) -> None:
        load_kernel()

    def _by_stock(self, spec: gadget.ModelSpec, outputs: Outputs, column: str) -> Floats:
        """[stock of the family, year]"""
        return outputs.tables["yearly"][column].reshape(len(spec.stocks), -1)[self.family.stocks]

    def _fishing_years(
        self, spec: gadget.ModelSpec, outputs: Outputs, outlook: Outlook
    ) -> list[int]:
        time, mortality = spec.time, self._by_stock(spec, outputs, "fishing_mortality").max(axis=0)
        years = np.array(time.years)
        ends = [
            (time.index(year, 1), time.index(year, time.steps_per_year)) for year in years.tolist()
        ]
        is_whole = [None not in steps for steps in ends]
        if not any(is_whole):
            raise InputError(f"{time.where}: a model without one whole year cannot be carried on")
        return years[outlook.fished(years, np.where(is_whole, mortality, np.nan))].tolist()

    def _spawning_shares(self, spec: gadget.ModelSpec, outputs: Outputs) -> dict[int, Floats]:
        """By stock and length, as in the yearly table: NaN if nothing is said of maturity."""
        yearly, spawning, shares = outputs.tables["yearly"], outputs.tables["spawning"], {}
        for index in self.family.stocks:
            stock = spec.stocks[index]
            spawners = yearly["spawning_biomass"][yearly["stock"] == stock.name]
            shares[index] = np.full(len(stock.grid), np.sign(spawners.max()))
            if spawning and stock.name in spawning["stock"]:
                rows = spawning["proportion"][spawning["stock"] == stock.name]
                shares[index] = rows.reshape(-1, len(stock.areas), len(stock.grid))[-1].max(axis=0)
        return shares

    def _past(
        self, spec: gadget.ModelSpec, outputs: Outputs, history: History, fishing_years: list[int]
    ) -> Past:
        yearly, time = outputs.tables["yearly"], spec.time

        def total(column: str) -> Floats:
            return np.nansum(self._by_stock(spec, outputs, column), axis=0)

        years, recruits = np.unique(yearly["year"]), total("recruits")
        entries = [entry for entry in history.intakes if entry.stock in self.family.stocks]
        for end in (0, -1):  # A part year may lack some of its recruits.
            if any(time.index(years[end], entry.step_of_year) is None for entry in entries):
                recruits[end] = np.nan
        return Past(
            years=years,
            recruits=recruits,
            spawning_biomass=total("biomass" if self.all_spawn else "spawning_biomass"),
            lag=min((spec.stocks[x.stock].min_age + x.row for x in entries), default=0),
            fishing_years=np.array(fishing_years),
            recent_fishing_mortality=self.fleets.recent_mortality.sum(),
        )

    def _arrivals(
        self, spec: gadget.ModelSpec, history: History, outlook: Outlook
    ) -> list[_Arrival]:
        usable = self.past.years[outlook.usable(self.past.years, self.past.recruits)].tolist()
        arrivals = []
        for entry, intake in history.intakes.items():
            relatives = extension.family_of(spec, [spec.stocks[entry.stock].name])
            has_hatching = any(_hatches(spec.stocks[index], spec.time) for index in relatives)
            is_current = max(intake.by_year) >= spec.time.last_year - 1
            years = usable if entry.stock in self.family.stocks else list(intake.by_year)
            mean = sum(intake.by_year.get(year, 0.0) for year in years) / max(len(years), 1)
            persists = not has_hatching or (is_current and not entry.is_hatched)
            arrivals.append(_Arrival(entry, mean, intake.profile, persists))
        return arrivals

    def _model(self, hatches: bool) -> Model:
        if hatches not in self._models:
            stocks = list(self.spec.stocks)
            for index in () if hatches else self.family.stocks:
                stocks[index] = extension.without_births(stocks[index], self.fitted_steps)
            self._models[hatches] = Model(replace(self.spec, stocks=tuple(stocks)))
        return self._models[hatches]

    def run(self, manager: Manager) -> Iterator[Year]:
        time, first_year = self.spec.time, int(self.past.years[-1]) + 1
        hatches = manager.leaves_recruits_to_model
        model = self._model(hatches)
        # The rest of a last part year is fished and recruited as usual.
        self.fleets.steer(model, first_year - 1, Fishing(self.past.recent_fishing_mortality))
        usual = sum(x.mean for x in self.arrivals if x.entry.stock in self.family.stocks)
        scale, tally = 1.0, None
        for moment in model.walk(self.point):
            if moment.step < self.fitted_steps:
                continue
            year, step = time.date(moment.step)
            if moment.at_start:
                census = self.family.census(model)
                if step == 1:
                    tally = _Tally(census, self._spawning_biomass(model))
                    self.fleets.steer(model, year, manager.fishing(year, tally.spawning_biomass))
                    scale = 1.0 if hatches else manager.recruits(year) / usual
                continue
            recruits = self._recruit(model, step, scale, hatches)
            if tally:
                tally.add(recruits, self.family.removals(model, census[0]))
                if step == time.steps_per_year:
                    yield tally.year

    def _spawning_biomass(self, model: Model) -> float:
        return sum(
            float(state.alive(model, index, area)[1].sum(axis=0) @ share)
            for index, share in self.spawning_shares.items()
            for area in self.spec.stocks[index].areas
        )

    def _recruit(self, model: Model, step_of_year: int, scale: float, hatches: bool) -> float:
        """Add the step's recruits, and count those of the family."""
        shoals, family = model.tables.named.shoals, self.family.stocks
        count = sum(shoal.recruits.sum() for (stock, _), shoal in shoals.items() if stock in family)
        for arrival in self.arrivals:
            entry, is_ours = arrival.entry, arrival.entry.stock in family
            is_added = arrival.persists or (is_ours and not hatches)
            if is_added and entry.step_of_year == step_of_year:
                number = arrival.mean * (scale if is_ours else 1)
                shoal = shoals[entry.stock, entry.area]
                shoal.numbers[entry.row] += number * arrival.profile[0]
                shoal.biomass[entry.row] += number * arrival.profile[1]
                count += number * is_ours
        return float(count)


class _Tally:
    def __init__(self, census: Floats, spawning_biomass: float) -> None:
        self.spawning_biomass = spawning_biomass
        weights = per(census[1], census[0], np.nan)
        self.year = Year(census[1].sum(), spawning_biomass, 0, 0, np.zeros(len(weights)), weights)

    def add(self, recruits: float, removals: Removals) -> None:
        year = self.year
        self.year = replace(
            year,
            recruits=year.recruits + recruits,
            catch=year.catch + removals.catch,
            mortality_at_age=year.mortality_at_age + removals.mortality,
        )


def _hatches(stock: gadget.Stock, time: gadget.Time) -> bool:
    spawning = stock.spawning
    return bool(spawning and spawning.recruitment and extension.still_spawns(spawning, time))
