"""A harvest control rule (`proglikelihood`): a yearly assessment sets the catch of total fleets."""

from paramin_core.native import inline, kernel
from paramin_core.native.access import load
from paramin_core.native.lanes import total
from paramin_core.native.maths import logistic
from paramin_core.native.rows import blocks, column_sums
from paramin_core.native.table import Floats, Floats2, Ints, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh


class Assessed(Table):
    """Biomass that counts as c3 / (1 + exp(c1 (l - c2)))."""

    biomass: Floats2
    lengths: Floats
    reference: Ints  # slots of c1, c2 and c3
    trigger: Ints


class Allowance(Table):
    proportion: int  # slot
    allowance_at: Floats


class HarvestRule(Table):
    years: Ints
    first_tac_year: int
    assessed: list[Assessed]
    errors: Coefficients  # of the assessment, and of the implementation
    triggers: Ints  # slots
    rates: Ints
    last_tac_weight: int
    quota_steps: Ints
    quota_proportions: Floats
    allowances: list[Allowance]
    last_tac: Floats  # one number
    log: Floats2  # [step] -> reference and trigger biomass, the same with error, rate, TAC


@kernel
def assess(rule: HarvestRule, clock: Clock) -> None:
    refresh(rule.errors, clock)
    reference, trigger = 0.0, 0.0
    for assessed in rule.assessed:
        reference += _weighted_biomass(assessed, assessed.reference, clock.values)
        trigger += _weighted_biomass(assessed, assessed.trigger, clock.values)
    error, year = rule.errors.values[0], rule.years[clock.step]
    rate = _harvest_rate(rule, trigger * error, clock.values)
    tac = rate * reference * error
    if year > rule.first_tac_year:
        weight = clock.values[rule.last_tac_weight]
        tac = (1 - weight) * tac + weight * rule.last_tac[0]
    if year >= rule.first_tac_year:
        rule.last_tac[0] = tac
        _allocate(rule, tac * rule.errors.values[1], clock)
    found = (reference, trigger, reference * error, trigger * error, rate, rule.last_tac[0])
    for column, value in enumerate(found):
        rule.log[clock.step, column] = value


@kernel
def _weighted_biomass(assessed: Assessed, slots: Ints, values: Floats) -> float:
    steepness, midpoint, weight = values[slots[0]], values[slots[1]], values[slots[2]]
    biomass = 0.0
    for j in blocks(assessed.lengths):
        counted = logistic(steepness * (midpoint - load(assessed.lengths, j)))
        biomass += total(counted * column_sums(assessed.biomass, j))
    return weight * biomass


@inline
def _harvest_rate(rule: HarvestRule, biomass: float, values: Floats) -> float:
    """Each pair of triggers is a ramp from one rate to the next."""
    rate = values[rule.rates[0]]
    for ramp in range(len(rule.triggers) // 2):
        low, high = values[rule.triggers[2 * ramp]], values[rule.triggers[2 * ramp + 1]]
        before, after = values[rule.rates[ramp]], values[rule.rates[ramp + 1]]
        if biomass >= low:
            along = (biomass - low) / (high - low) if biomass < high else 1.0
            rate = before + along * (after - before)
    return rate


@inline
def _allocate(rule: HarvestRule, catch: float, clock: Clock) -> None:
    for i in range(len(rule.quota_steps)):
        step = clock.step + rule.quota_steps[i]
        for allowance in rule.allowances:
            if 0 <= step < len(allowance.allowance_at):
                share = rule.quota_proportions[i] * clock.values[allowance.proportion]
                allowance.allowance_at[step] = catch * share
