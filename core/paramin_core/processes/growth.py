"""Growing a shoal: the mean growth, its spread into jumps, and the fish that mature on the way.

Where weight follows length, a jump from l to l' gains a (l'^b - l^b). Then the excess of biomass
over N a l^b is carried along unchanged, which saves a table.
"""

import math

from paramin_core.native import inline, kernel
from paramin_core.native.lanes import LANES, any_lane, fma, load, splat, store, where
from paramin_core.native.maths import TINY, are_zero, log, quotient, raised
from paramin_core.native.regrid import Regrid, regrid_into
from paramin_core.native.rows import blocks, fill
from paramin_core.native.table import Floats, Floats2, Floats3, Ints2, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh
from paramin_core.processes.growth_functions import (
    Law,
    MeanGrowth,
    grow_by_length,
    grow_by_weight,
    set_length_weight_slope,
)
from paramin_core.processes.jumps import Jumps, arrivals, set_spread, tabulate_jumps
from paramin_core.processes.maturation import Maturity, Ogive, tabulate_maturity
from paramin_core.processes.shoal import Shoal
from paramin_core.processes.transfer import Transfer


class GrowthRule(Table):
    """What the areas of one stock share."""

    coefficients: Coefficients  # the law's; then beta, a, b, and the step's duration
    lengths: Floats
    dl: float
    to_growth_grid: Regrid
    interpolation: Regrid
    jumps: Jumps
    has_weight_gain: bool  # else the weight at a length is known beforehand,
    resets_weight: bool  # and may replace the weight that fish had
    weight_at_length: Floats
    maturity: Maturity | None
    no_maturity: Floats3
    sources: Floats3  # [numbers or load, age, margin + length]
    bands: Ints2  # [age] -> the first group that has fish, and the one after the last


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
    if has_changed or growth.mean.law != Law.LENGTHVBSIMPLE:
        _tabulate(growth, clock)
    if maturity is not None and maturity.is_due_at[clock.step]:
        by_weight = maturity.ogive == Ogive.CONSTANTWEIGHT
        if refresh(maturity.coefficients, clock) or maturity.is_stale or by_weight:
            tabulate_maturity(maturity, rule.jumps, shoal, clock.duration)
        _grow_fish(growth, maturity.shares, maturity.first_age)
        if by_weight and len(shoal.tags) > 0:  # Gadget's tags mature by the weights after growth
            tabulate_maturity(maturity, rule.jumps, shoal, clock.duration)
        _grow_tags(growth, maturity.shares, maturity.first_age, clock)
    else:
        _grow_fish(growth, rule.no_maturity, len(shoal.numbers))
        _grow_tags(growth, rule.no_maturity, len(shoal.numbers), clock)


@kernel
def _tabulate(growth: Growth, clock: Clock) -> None:
    rule, mean, shoal, jumps = growth.rule, growth.mean, growth.shoal, growth.rule.jumps
    p = rule.coefficients.values
    beta, a, b = p[-4], p[-3], p[-2]
    if mean.law < Law.MULTSPEC:
        grow_by_length(mean, p, clock)
    else:
        if refresh(growth.length_weight, clock):
            set_length_weight_slope(mean, a, b)
        regrid_into(rule.to_growth_grid, shoal.pooled_numbers, mean.numbers)
        regrid_into(rule.to_growth_grid, shoal.pooled_biomass, mean.biomass)
        grow_by_weight(mean, p, clock)

    regrid_into(rule.interpolation, mean.length_gain, jumps.mean_jump)
    weights = jumps.weight_gain if rule.has_weight_gain else rule.weight_at_length
    regrid_into(rule.interpolation, mean.weight_gain, weights)
    power = a if mean.law == Law.WEIGHTJONESSIMPLE else b  # Gadget takes the wrong one there
    for j in blocks(rule.lengths):
        length = load(rule.lengths, j)
        store(jumps.mean_jump, j, load(jumps.mean_jump, j) * (1 / rule.dl))
        if mean.law == Law.LENGTHVBSIMPLE:
            store(rule.weight_at_length, j, a * raised(log(length), b))
        elif rule.has_weight_gain:
            numbers, biomass = load(shoal.pooled_numbers, j), load(shoal.pooled_biomass, j)
            per_jump = where(are_zero(numbers), 0.0, biomass / (numbers * length))
            store(jumps.weight_per_jump, j, per_jump * (power * rule.dl))
    set_spread(jumps, beta)
    tabulate_jumps(jumps, beta, rule.has_weight_gain)
    if rule.maturity is not None:
        rule.maturity.is_stale = True


@inline
def _line_up(rule: GrowthRule, numbers: Floats2, biomass: Floats2) -> None:
    """Copy the fish to behind the margin, and note the band of lengths that each age fills."""
    for age in range(len(numbers)):
        first, end = len(rule.lengths), 0
        for j in blocks(rule.lengths):
            count = load(numbers[age], j)
            excess = fma(-count, load(rule.weight_at_length, j), load(biomass[age], j))
            store(rule.sources[0, age], rule.jumps.margin + j, count)
            store(rule.sources[1, age], rule.jumps.margin + j, excess)
            if any_lane(count != 0.0):
                first, end = min(first, j), j + LANES
        rule.bands[age, 0], rule.bands[age, 1] = first, end
        if rule.resets_weight:
            fill(rule.sources[1, age], 0.0)


@kernel
def _grow_fish(growth: Growth, shares: Floats3, first_maturing: int) -> None:
    _line_up(growth.rule, growth.shoal.numbers, growth.shoal.biomass)
    for age in range(len(shares)):
        # Constant flags give each case an inner loop of its own.
        if growth.rule.has_weight_gain:
            if age >= first_maturing:
                _grow_age(growth, age, shares[age], True, True)
            else:
                _grow_age(growth, age, shares[age], True, False)
        elif age >= first_maturing:
            _grow_age(growth, age, shares[age], False, True)
        else:
            _grow_age(growth, age, shares[age], False, False)


@inline
def _grow_age(growth: Growth, age: int, shares: Floats2, with_gain: bool, matures: bool) -> None:
    rule, shoal = growth.rule, growth.shoal
    sources, loads = rule.sources[0, age], rule.sources[1, age]
    band = (rule.bands[age, 0], rule.bands[age, 1])
    lightest = -math.inf if rule.resets_weight else TINY
    for j in blocks(rule.lengths):
        numbers, carried, maturing = arrivals(
            rule.jumps, sources, loads, shares, j, band, with_gain, matures
        )
        biomass = fma(numbers, load(rule.weight_at_length, j), carried)
        is_empty = are_zero(numbers) | (biomass < lightest)
        numbers, biomass = where(is_empty, 0.0, numbers), where(is_empty, 0.0, biomass)
        if matures:
            weight = quotient(biomass, numbers)
            maturing = where(numbers - maturing < TINY, numbers, maturing)
            maturing = where(is_empty | are_zero(maturing), 0.0, maturing)
            store(growth.maturing.numbers[age], j, maturing)
            store(growth.maturing.biomass[age], j, maturing * weight)
            numbers -= maturing
            biomass = numbers * weight
        store(shoal.numbers[age], j, numbers)
        store(shoal.biomass[age], j, biomass)


@inline
def _grow_tags(growth: Growth, shares: Floats3, first_maturing: int, clock: Clock) -> None:
    for tagged in growth.maturing.tagged:
        if tagged.tags.is_active_at[clock.step]:
            _grow_tagged(growth, tagged.tags.numbers, tagged.numbers, shares, first_maturing)


@kernel
def _grow_tagged(
    growth: Growth, tags: Floats2, maturing_tags: Floats2, shares: Floats3, first_maturing: int
) -> None:
    rule = growth.rule
    _line_up(rule, tags, tags)
    for age in range(len(tags)):
        sources, band = rule.sources[0, age], (rule.bands[age, 0], rule.bands[age, 1])
        matures = age >= first_maturing
        for j in blocks(rule.lengths):
            if matures:
                landed = arrivals(rule.jumps, sources, sources, shares[age], j, band, False, True)
            else:
                landed = arrivals(rule.jumps, sources, sources, shares[age], j, band, False, False)
            numbers, _, maturing = landed
            staying = numbers - maturing
            is_gone = (staying < TINY) | (load(growth.shoal.numbers[age], j) < TINY)
            store(tags[age], j, where(is_gone, splat(0.0), staying))
            store(maturing_tags[age], j, maturing)
