"""Ending a run after its last data.

The later steps can score only by understocking. They are skipped when a bound shows that no fleet
could take too much of any length group, so the scores keep every digit.

A fleet that lands C takes the share C s(l) / S of a length group, where S is the sum of s(l) B(l).
The bound is a floor under S. It values fish by the least suitability at their length or above,
which growth cannot lower. The floor then falls by the worst mortality, and rises with recruits.
"""

import math

from paramin_core.likelihoods.penalties import Understocking, forgive_from
from paramin_core.native import inline, kernel
from paramin_core.native.access import load
from paramin_core.native.lanes import splat, total, where
from paramin_core.native.regrid import Regrid, regrid_into
from paramin_core.native.rows import blocks, fill
from paramin_core.native.table import Flags, Floats, Ints, Table
from paramin_core.processes.clock import Clock, set_step
from paramin_core.processes.cohorts import Cohort, refresh_profile
from paramin_core.processes.feeding import Feeding
from paramin_core.processes.fleets import Fleet, Gear, amount_in_substep
from paramin_core.processes.mortality import Mortality, refresh_survival
from paramin_core.processes.suitability import refresh_suitability

# Room for rounding, and for the traces of fish that the simulation drops.
_MARGIN = 0.999
_LEAST_FLOOR = 1e-6


class Quarry(Table):
    """One stock in one area."""

    mortality: Mortality
    length_count: int
    to_stock_grid: Regrid
    has_floor: bool  # its fish leave only by dying, and lose no weight on average
    recruits: list[Cohort]
    first_recruit_at: Ints  # by step, and one more
    pressure: float = 0.0  # no length group loses a larger share in this substep


class Take(Table):
    """What one fleet finds of a quarry."""

    quarry: Quarry
    feeding: Feeding
    worth: Floats  # by length: the least suitability from there on
    peak: float = 0.0  # the greatest suitability
    floor: float = 0.0


class Fishery(Table):
    fleet: Fleet
    takes: list[Take]


class Ending(Table):
    is_tried_at: Flags
    positive: Ints  # the slots that must be above zero for the floor to hold
    quarries: list[Quarry]
    fisheries: list[Fishery]
    understockings: list[Understocking]


@kernel
def ends_at(ending: Ending, first: int, clock: Clock) -> bool:
    """Give the steps from `first` on a score of zero, if that is what they would get."""
    if len(ending.fisheries) > 0 and not _is_safe(ending, first, clock):
        return False
    for understocking in ending.understockings:
        forgive_from(understocking, first)
    return True


@inline
def _is_safe(ending: Ending, first: int, clock: Clock) -> bool:
    for slot in ending.positive:
        if not clock.values[slot] > 0:
            return False
    set_step(clock, first)
    for fishery in ending.fisheries:
        for take in fishery.takes:
            _set_floor(take, clock)
    for step in range(first, len(ending.is_tried_at)):
        set_step(clock, step)
        for _ in range(clock.substeps):
            if not _survives_fishing(ending, clock):
                return False
        for fishery in ending.fisheries:
            for take in fishery.takes:
                _add_recruits(take, clock)
    return True


@inline
def _set_floor(take: Take, clock: Clock) -> None:
    quarry, suitability, worth = take.quarry, take.feeding.suitability, take.worth
    refresh_suitability(suitability, clock)
    take.peak = 0.0
    for suitable in suitability.values[0]:
        take.peak = max(take.peak, suitable)
    fill(worth, 0.0)
    if quarry.has_floor:
        regrid_into(quarry.to_stock_grid, suitability.values[0], worth)
    for group in range(quarry.length_count - 1, 0, -1):
        worth[group - 1] = min(worth[group - 1], worth[group])
    take.floor = 0.0
    for age in range(len(quarry.mortality.shoal.biomass)):
        take.floor += _worth_of(take, quarry.mortality.shoal.biomass[age])


@inline
def _worth_of(take: Take, biomass: Floats) -> float:
    """Not a number if any biomass is negative, which fails every later test."""
    found = splat(0.0)
    for j in blocks(biomass):
        found += where(load(biomass, j) < 0.0, math.nan, load(biomass, j) * load(take.worth, j))
    return total(found)


@inline
def _survives_fishing(ending: Ending, clock: Clock) -> bool:
    for quarry in ending.quarries:
        quarry.pressure = 0.0
    for fishery in ending.fisheries:
        if not _add_pressure(fishery, clock):
            return False
    for quarry in ending.quarries:
        if not quarry.pressure < _MARGIN * min(clock.max_share, 1.0):
            return False
    for fishery in ending.fisheries:
        for take in fishery.takes:
            take.floor *= (1 - take.quarry.pressure) * _least_survival(take.quarry.mortality, clock)
    return True


@inline
def _add_pressure(fishery: Fishery, clock: Clock) -> bool:
    """False if the fleet's share has no bound."""
    amount, floor = amount_in_substep(fishery.fleet, clock), 0.0
    if amount == 0:
        return True
    for take in fishery.takes:
        floor += take.floor
    is_landed = fishery.fleet.gear == Gear.CATCH
    if is_landed and not floor > _LEAST_FLOOR:
        return False
    for take in fishery.takes:
        effort = clock.duration * clock.values[take.feeding.catchability]
        rate = amount / floor if is_landed else amount * effort
        if not rate >= 0:
            return False
        take.quarry.pressure += rate * take.peak
    return True


@inline
def _least_survival(mortality: Mortality, clock: Clock) -> float:
    refresh_survival(mortality, clock)
    least = 1.0
    for age in range(len(mortality.shoal.numbers)):
        least = min(least, mortality.surviving[age])
    return least


@inline
def _add_recruits(take: Take, clock: Clock) -> None:
    first_at = take.quarry.first_recruit_at
    for position in range(first_at[clock.step], first_at[clock.step + 1]):
        cohort = take.quarry.recruits[position]
        if clock.values[cohort.amount] > 0:
            refresh_profile(cohort.profile, clock)
            take.floor += clock.values[cohort.amount] * _worth_of(take, cohort.profile.biomass)
