"""Fishing. A fleet is a predator with one length group."""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.maths import is_zero
from paramin_core.native.rows import dot
from paramin_core.native.table import Floats, Ints, Table
from paramin_core.processes.clock import Clock, is_last_substep
from paramin_core.processes.feeding import Feeding, demand, settle, start_feeding
from paramin_core.processes.prey import Shortfall, forget_shortfall, is_present
from paramin_core.processes.suitability import refresh_suitability


class Gear(IntEnum):
    CATCH = 0  # total and number fleets: the amount is what they land
    EFFORT = 1  # linear and effort fleets: the amount is a fishing level
    QUOTA = 2


class Quota(Table):
    thresholds: Floats  # of biomass
    levels: Ints  # slots, one more than the thresholds
    is_per_prey: bool
    is_annual: bool
    interpolates: bool
    current: Floats  # one level, or one for each prey. Gadget shares them among areas


class Fleet(Table):
    gear: Gear
    amount_at: Ints  # slots
    multiplier: int  # slot
    allowance_at: Floats  # set by a harvest rule, else 1
    quota: Quota | None
    feedings: list[Feeding]
    shortfall: Shortfall
    missed: Floats
    has_fished: bool = False


@inline
def fish(fleet: Fleet, clock: Clock) -> None:
    if clock.values[fleet.amount_at[clock.step]] != 0 or fleet.has_fished:  # surveys mostly idle
        _fish(fleet, clock)


@inline
def amount_in_substep(fleet: Fleet, clock: Clock) -> float:
    share = clock.values[fleet.multiplier] * fleet.allowance_at[clock.step] / clock.substeps
    return clock.values[fleet.amount_at[clock.step]] * share


@kernel
def _fish(fleet: Fleet, clock: Clock) -> None:
    if clock.substep == 0:
        forget_shortfall(fleet.shortfall)
    for feeding in fleet.feedings:
        start_feeding(feeding, clock)
    amount = amount_in_substep(fleet, clock)
    fleet.has_fished = not is_zero(amount)
    if not fleet.has_fished:
        return
    for feeding in fleet.feedings:
        refresh_suitability(feeding.suitability, clock)
    if fleet.gear == Gear.CATCH:
        _land(fleet, amount, clock)
        return
    if fleet.quota is not None and (clock.starts_year or not fleet.quota.is_annual):
        _set_quota(fleet, fleet.quota, clock)
    for feeding in fleet.feedings:
        if is_present(feeding.prey):
            rate = amount * clock.duration * clock.values[feeding.catchability]
            if fleet.quota is not None:
                rate *= fleet.quota.current[feeding.quota_position]
            feeding.rates[0] = feeding.ratios[0] = rate
            demand(feeding)


@inline
def _land(fleet: Fleet, amount: float, clock: Clock) -> None:
    """Share the catch among preys and lengths by what is suitable."""
    suitable, finds_prey = 0.0, False
    for feeding in fleet.feedings:
        if is_present(feeding.prey):
            finds_prey = True
            suitable += dot(feeding.suitability.values[0], feeding.counted_offer)
    if not finds_prey:
        fleet.shortfall.amounts[0] += amount
        fleet.shortfall.total += amount
    if is_zero(suitable):
        return
    for feeding in fleet.feedings:
        if is_present(feeding.prey):
            feeding.rates[0] = amount / suitable
            demand(feeding)
            # Likelihoods see one substep's amount over the suitable biomass of all substeps.
            feeding.ratios[0] += suitable
            if is_last_substep(clock):
                feeding.ratios[0] = amount / feeding.ratios[0]


@kernel
def _set_quota(fleet: Fleet, quota: Quota, clock: Clock) -> None:
    pooled = 0.0
    for feeding in fleet.feedings:
        biomass = feeding.prey.total_biomass
        if quota.is_per_prey and is_present(feeding.prey):
            quota.current[feeding.quota_position] = _fishing_level(quota, biomass, clock)
        if feeding.sets_quota:
            pooled += biomass
    if not quota.is_per_prey:
        quota.current[0] = _fishing_level(quota, pooled, clock)


@kernel
def _fishing_level(quota: Quota, biomass: float, clock: Clock) -> float:
    thresholds = quota.thresholds
    passed = 0
    for threshold in thresholds:
        if biomass == threshold:
            return 0.0  # Gadget's rules leave the thresholds themselves out
        passed += biomass > threshold
    level = clock.values[quota.levels[passed]]
    if quota.interpolates and 0 < passed < len(thresholds):
        along = (biomass - thresholds[passed - 1]) / (thresholds[passed] - thresholds[passed - 1])
        return level * along + clock.values[quota.levels[passed - 1]] * (1 - along)
    return level


@inline
def settle_fleet(fleet: Fleet, clock: Clock) -> None:
    if fleet.has_fished:
        for feeding in fleet.feedings:
            settle(feeding, fleet.shortfall, fleet.missed, clock)
