"""What one run of a fitted Gadget model says of its fishing and its recruits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from paramin.objective import Floats
from paramin_core.model import Model
from paramin_core.outputs import state
from paramin_core.outputs.cubes import per


@dataclass(frozen=True)
class Family:
    """Stocks that are counted together, by age."""

    stocks: Sequence[int]
    ages: range

    def _rows(self, model: Model, stock: int) -> slice:
        ages = model.spec.stocks[stock].ages
        return slice(ages.start - self.ages.start, ages.stop - self.ages.start)

    def census(self, model: Model) -> Floats:
        """Number, biomass and the sum of lengths, by age."""
        totals = np.zeros((3, len(self.ages)))
        for index in self.stocks:
            lengths = model.spec.stocks[index].grid.mids
            fish = sum(state.alive(model, index, a) for a in model.spec.stocks[index].areas)
            totals[:, self._rows(model, index)] += [*np.sum(fish, axis=2), np.dot(fish, lengths)[0]]
        return totals

    def removals(self, model: Model, numbers: Floats) -> "Removals":
        """Of the step that has just been run, given the numbers at its start."""
        catch, (caught, wanted, eaten) = 0.0, np.zeros((3, len(self.ages)))
        for (predator, prey, area), feeding in model.tables.named.feedings.items():
            if prey not in self.stocks or not feeding.eaten.any():
                continue
            fish, rows = state.exposed(model, prey, area), self._rows(model, prey)
            taken = state.eaten(model, predator, prey, area).sum(axis=0)
            shares = per(taken, fish[1].sum(axis=0))
            if predator < len(model.spec.stocks):
                eaten[rows] += fish[0] @ shares
            else:
                catch += taken.sum()
                caught[rows] += fish[0] @ shares
                wanted[rows] += fish[0] @ per(shares, feeding.met[: len(shares)])
        fishing = state.mortality(caught + eaten, numbers) * per(caught, caught + eaten)
        return Removals(catch, fishing, per(wanted, state.significant(numbers)))


@dataclass(frozen=True)
class Removals:
    catch: float
    mortality: Floats  # from fishing, by age
    demand: Floats  # the share of each age that the fleets asked for


@dataclass(frozen=True)
class Entry:
    """Where and when in the year recruits join."""

    step_of_year: int
    stock: int
    area: int
    row: int  # their age, from the stock's youngest
    is_hatched: bool


@dataclass
class Intake:
    by_year: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    #: The number and biomass of one of the latest recruits, by length.
    profile: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass
class History:
    """The arrays and dictionaries of fishing are means over the recent steps."""

    intakes: dict[Entry, Intake]
    #: (fleet, prey) -> (step of the year, area) -> the share taken at suitability 1, a substep.
    rates: dict[tuple[int, int], dict[tuple[int, int], float]]
    #: fleet -> (step of the year, area) -> its catch of the family.
    catches: dict[int, dict[tuple[int, int], float]]
    mortality: Floats  # [step of the year, age]
    demand: Floats
    lengths: Floats  # by age, at the start of the year


def record(model: Model, point: Floats, family: Family, recent_years: Sequence[int]) -> History:
    time, weight = model.spec.time, 1 / len(recent_years)
    history = History(
        intakes=defaultdict(Intake),
        rates=defaultdict(lambda: defaultdict(float)),
        catches=defaultdict(lambda: defaultdict(float)),
        mortality=np.zeros((time.steps_per_year, len(family.ages))),
        demand=np.zeros((time.steps_per_year, len(family.ages))),
        lengths=np.zeros(len(family.ages)),
    )
    at_new_year = np.zeros((3, len(family.ages)))
    for moment in model.walk(point):
        year, step_of_year = time.date(moment.step)
        if not moment.at_start:
            _note_recruits(model, moment.step, history)
        if year in recent_years and moment.at_start:
            census = family.census(model)
            at_new_year += census * (step_of_year == 1)
        elif year in recent_years:
            removals = family.removals(model, census[0])
            history.mortality[step_of_year - 1] += weight * removals.mortality
            history.demand[step_of_year - 1] += weight * removals.demand
            _note_fishing(model, step_of_year, family, history, weight)
    history.lengths = per(at_new_year[2], at_new_year[0], np.nan)
    return history


def _note_fishing(
    model: Model, step_of_year: int, family: Family, history: History, weight: float
) -> None:
    for (predator, prey, area), feeding in model.tables.named.feedings.items():
        fleet = predator - len(model.spec.stocks)
        if fleet >= 0 and feeding.eaten.any():
            history.rates[fleet, prey][step_of_year, area] += weight * feeding.rates[0]
            if prey in family.stocks:
                history.catches[fleet][step_of_year, area] += weight * feeding.eaten.sum()


def _note_recruits(model: Model, step: int, history: History) -> None:
    named, (year, step_of_year) = model.tables.named, model.spec.time.date(step)
    values = model.tables.simulation.ecosystem.clock.values
    for (stock, area), shoal in named.shoals.items():
        cohorts = [x for x in named.areas[area].events_at[step].recruits if x.shoal is shoal]
        for row in np.flatnonzero(shoal.recruits).tolist():
            renewed = np.zeros((2, shoal.numbers.shape[1]))
            for cohort in (cohort for cohort in cohorts if cohort.age == row):
                amount = max(values[cohort.amount], 0)
                renewed += amount * np.array([cohort.profile.numbers, cohort.profile.biomass])
            # The newly hatched are taken to look like all the fish of their age.
            whole_age = np.array([shoal.numbers[row], shoal.biomass[row]])
            hatched = shoal.recruits[row] - renewed[0].sum()
            sources = ((False, renewed[0].sum(), renewed), (True, hatched, whole_age))
            for is_hatched, number, fish in sources:
                if number > 1e-9 * shoal.recruits[row] and fish[0].any():
                    intake = history.intakes[Entry(step_of_year, stock, area, row, is_hatched)]
                    intake.by_year[year] += number
                    intake.profile = fish / fish[0].sum()
