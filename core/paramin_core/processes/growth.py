"""Growing a shoal: the mean growth, its spread into jumps, and the fish that mature on the way.

Where weight follows length, a jump from l to l' gains a (l'^b - l^b). Then the excess of biomass
over N a l^b is carried along unchanged, which saves a table.
"""

import math

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import fma, splat, where
from paramin_core.native.maths import TINY, are_zero, log, quotient, raised
from paramin_core.native.regrid import Regrid, regrid_into
from paramin_core.native.rows import add, blocks, clear, scale
from paramin_core.native.table import Floats, Floats2, Floats3, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, from_end, refresh
from paramin_core.processes.growth_functions import (
    Law,
    MeanGrowth,
    grow_by_length,
    grow_by_weight,
    set_length_weight_slope,
)
from paramin_core.processes.jumps import Jumps, set_spread, tabulate_jumps
from paramin_core.processes.landing import Fish, land
from paramin_core.processes.maturation import Maturity, Ogive, tabulate_maturity
from paramin_core.processes.shoal import Shoal
from paramin_core.processes.transfer import Tagged, Transfer


class GrowthRule(Table):
    """What the areas of one stock share."""

    coefficients: Coefficients  # the law's; then beta, a, b, and the step's duration
    lengths: Floats
    dl: float
    to_growth_grid: Regrid
    interpolation: Regrid
    jumps: Jumps
    weight_at_length: Floats  # added on landing; 0 unless weight follows length
    maturity: Maturity | None
    no_maturity: Floats3
    tag_weights: Floats2  # tags share the fish's loop, and these go unread


class Growth(Table):
    shoal: Shoal
    rule: GrowthRule
    mean: MeanGrowth
    maturing: Transfer
    length_weight: Coefficients  # a and b again, so that each area's `mean` notices a change


@kernel
def grow(growth: Growth, clock: Clock) -> None:
    rule, shoal, maturity = growth.rule, growth.shoal, growth.rule.maturity
    has_changed = refresh(rule.coefficients, clock)
    if has_changed:
        set_spread(rule.jumps, from_end(rule.coefficients, 4))
    if has_changed or growth.mean.law != Law.LENGTHVBSIMPLE:
        _tabulate(growth, clock)
    if maturity is not None and maturity.is_due_at[clock.step]:
        by_weight = maturity.ogive == Ogive.CONSTANTWEIGHT
        if refresh(maturity.coefficients, clock) or by_weight:
            tabulate_maturity(maturity, shoal, clock.duration)
        _grow_fish(growth, maturity.shares, maturity.first_age)
        if by_weight and len(shoal.tags) > 0:  # Gadget's tags mature by the weights after growth
            tabulate_maturity(maturity, shoal, clock.duration)
        _grow_tags(growth, maturity.shares, maturity.first_age, clock)
    else:
        _grow_fish(growth, rule.no_maturity, len(shoal.numbers))
        _grow_tags(growth, rule.no_maturity, len(shoal.numbers), clock)


@kernel
def _tabulate(growth: Growth, clock: Clock) -> None:
    rule, mean, shoal, jumps = growth.rule, growth.mean, growth.shoal, growth.rule.jumps
    p = rule.coefficients.values
    beta, a, b = p[len(p) - 4], p[len(p) - 3], p[len(p) - 2]
    if mean.law < Law.MULTSPEC:
        grow_by_length(mean, p, clock)
    else:
        if refresh(growth.length_weight, clock):
            set_length_weight_slope(mean, a, b)
        regrid_into(rule.to_growth_grid, shoal.pooled_numbers, mean.numbers)
        regrid_into(rule.to_growth_grid, shoal.pooled_biomass, mean.biomass)
        grow_by_weight(mean, p, clock)

    regrid_into(rule.interpolation, mean.length_gain, jumps.mean_jump)
    for j in blocks(rule.lengths):
        scale(jumps.mean_jump, j, 1 / rule.dl)
    tabulate_jumps(jumps, beta)

    if mean.law == Law.LENGTHVBSIMPLE:
        for j in blocks(rule.lengths):
            weight = a * raised(log(load(rule.lengths, j)), b)
            store(rule.weight_at_length, j, weight)
            store(jumps.least_gain, j, -weight)
    elif not jumps.has_gain_per_jump:
        regrid_into(rule.interpolation, mean.weight_gain, rule.weight_at_length)
    else:
        regrid_into(rule.interpolation, mean.weight_gain, rule.jumps.least_gain)
        # For weightjonessimple Gadget takes the wrong one of a and b.
        _spread_weight_gain(rule, shoal, a if mean.law == Law.WEIGHTJONESSIMPLE else b)


@inline
def _spread_weight_gain(rule: GrowthRule, shoal: Shoal, power: float) -> None:
    """A jump of k groups gains dW + (k - mean jump) * power * W * dl / l."""
    for j in blocks(rule.lengths):
        numbers, biomass = load(shoal.pooled_numbers, j), load(shoal.pooled_biomass, j)
        per_length = where(are_zero(numbers), 0.0, biomass / (numbers * load(rule.lengths, j)))
        per_jump = per_length * (power * rule.dl)
        store(rule.jumps.gain_per_jump, j, per_jump)
        add(rule.jumps.least_gain, j, -per_jump * load(rule.jumps.mean_jump, j))


@inline
def _jump(rule: GrowthRule, fish: Fish, shares: Floats3, first_maturing: int) -> None:
    ages = len(fish.numbers)
    if first_maturing > 0:
        land(rule.jumps, fish, range(min(first_maturing, ages)), shares, False)
    if first_maturing < ages:
        land(rule.jumps, fish, range(first_maturing, ages), shares, True)


@kernel
def _grow_fish(growth: Growth, shares: Floats3, first_maturing: int) -> None:
    rule, shoal, leaving = growth.rule, growth.shoal, growth.maturing
    _jump(rule, Fish(shoal.numbers, shoal.biomass, leaving.numbers), shares, first_maturing)
    lightest = TINY if rule.jumps.kept_weight else -math.inf
    for age in range(len(shoal.numbers)):
        for j in blocks(rule.lengths):
            numbers = load(shoal.numbers[age], j)
            biomass = fma(numbers, load(rule.weight_at_length, j), load(shoal.biomass[age], j))
            is_empty = are_zero(numbers) | (biomass < lightest)
            numbers, biomass = where(is_empty, 0.0, numbers), where(is_empty, 0.0, biomass)
            if age >= first_maturing:
                weight, maturing = quotient(biomass, numbers), load(leaving.numbers[age], j)
                maturing = where(numbers - maturing < TINY, numbers, maturing)
                maturing = where(is_empty | are_zero(maturing), 0.0, maturing)
                store(leaving.numbers[age], j, maturing)
                store(leaving.biomass[age], j, maturing * weight)
                numbers -= maturing
                biomass = numbers * weight
            store(shoal.numbers[age], j, numbers)
            store(shoal.biomass[age], j, biomass)


@inline
def _grow_tags(growth: Growth, shares: Floats3, first_maturing: int, clock: Clock) -> None:
    for tagged in growth.maturing.tagged:
        if tagged.tags.is_active_at[clock.step]:
            _grow_tagged(growth, tagged, shares, first_maturing)


@kernel
def _grow_tagged(growth: Growth, tagged: Tagged, shares: Floats3, first_maturing: int) -> None:
    rule, tags = growth.rule, tagged.tags.numbers
    clear(rule.tag_weights)
    _jump(rule, Fish(tags, rule.tag_weights, tagged.numbers), shares, first_maturing)
    for age in range(len(tags)):
        for j in blocks(rule.lengths):
            maturing = load(tagged.numbers[age], j) if age >= first_maturing else splat(0.0)
            staying = load(tags[age], j) - maturing
            is_gone = (staying < TINY) | (load(growth.shoal.numbers[age], j) < TINY)
            store(tags[age], j, where(is_gone, 0.0, staying))
