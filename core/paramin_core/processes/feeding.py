"""One predator, or fleet, eating one prey in one area.

Every kind of predator asks for rate[L] * suitability[L, l] * offer[l]; they differ in the rate.
"""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load
from paramin_core.native.lanes import fma, splat, total
from paramin_core.native.maths import quotient
from paramin_core.native.rows import add, blocks, clear, fill, scale
from paramin_core.native.table import Flags, Floats, Floats2, Table
from paramin_core.processes.clock import Clock, is_wanted
from paramin_core.processes.prey import Prey, Shortfall
from paramin_core.processes.suitability import Suitability


class Feeding(Table):
    prey: Prey
    suitability: Suitability
    offer: Floats  # by prey length
    counted_offer: Floats  # what a shortfall is counted in: numbers for a number fleet
    rates: Floats  # by predator length, in this substep
    ratios: Floats  # by predator length: the rates of the step, as likelihoods see them
    met: Floats  # by prey length: the product of the substeps' caps
    eaten: Floats2  # [predator length, prey length]: the biomass really taken in the step
    eaten_wanted_at: Flags
    weighed_as: Prey | None  # Gadget may weigh a number fleet's catch by another area's fish
    catchability: int  # slot, for effort fleets
    quota_position: int
    sets_quota: bool
    has_demanded: bool = False
    was_capped: bool = False
    has_eaten: bool = False


@inline
def start_feeding(feeding: Feeding, clock: Clock) -> None:
    feeding.has_demanded = False
    if clock.substep == 0:
        fill(feeding.ratios, 0.0)
        if feeding.was_capped:
            feeding.was_capped = False
            fill(feeding.met, 1.0)
        if feeding.has_eaten:
            feeding.has_eaten = False
            clear(feeding.eaten)


@inline
def demand(feeding: Feeding) -> None:
    suitable = feeding.suitability.preferred
    for j in blocks(feeding.offer):
        pressure = splat(0.0)
        for row in range(len(suitable)):
            pressure = fma(feeding.rates[row], load(suitable[row], j), pressure)
        add(feeding.prey.demand, j, pressure * load(feeding.offer, j))
    feeding.has_demanded = True


@inline
def settle(feeding: Feeding, shortfall: Shortfall, missed: Floats, clock: Clock) -> None:
    """Once the prey is capped, add what each predator length went without to `missed`."""
    if feeding.has_demanded:
        if feeding.prey.is_capped:
            _go_short(feeding, shortfall, missed)
        if is_wanted(feeding.eaten_wanted_at, clock):
            _record_eaten(feeding)


@kernel
def _go_short(feeding: Feeding, shortfall: Shortfall, missed: Floats) -> None:
    suitable, met = feeding.suitability.preferred, feeding.prey.met
    feeding.was_capped = True
    for j in blocks(met):
        scale(feeding.met, j, load(met, j))
    for row in range(len(suitable)):
        unmet = splat(0.0)
        for j in blocks(met):
            unmet += load(suitable[row], j) * load(feeding.counted_offer, j) * (1.0 - load(met, j))
        amount = feeding.rates[row] * total(unmet)
        missed[row] += amount
        shortfall.amounts[row] += amount
        shortfall.total += amount


@kernel
def _record_eaten(feeding: Feeding) -> None:
    suitable, prey = feeding.suitability.preferred, feeding.prey
    feeding.has_eaten = True
    for j in blocks(feeding.offer):
        taken, other = load(feeding.offer, j), feeding.weighed_as
        if other is not None:
            taken = load(prey.numbers, j) * quotient(load(other.biomass, j), load(other.numbers, j))
        taken *= load(prey.met, j) if prey.is_capped else splat(1.0)
        for row in range(len(suitable)):
            add(feeding.eaten[row], j, feeding.rates[row] * load(suitable[row], j) * taken)
