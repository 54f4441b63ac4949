"""The equations. Numbers are on 1 January, and the landings are taken at mid-year."""

import math

from paramin_core.age.scores import Comparison, score_each
from paramin_core.native import kernel
from paramin_core.native.table import Floats, Floats2, Table, table_at

#: Landings beyond this share of the vulnerable biomass are not taken, and are penalised.
MAX_HARVEST_RATE = 0.95


class Gear(Table):
    parameters: Floats  # full, left, right; and for an index, log q
    timing: float  # the share of the year's natural mortality that precedes the index
    selectivity: Floats  # by age
    proportions: Floats2  # [year, age]
    index: Floats  # by year; empty if there is none


class Stock(Table):
    point: Floats
    mortality: Floats  # M
    initial: Floats  # from the second age
    recruits: Floats
    relation: Floats  # R0, steepness, and the harvest rate before the first year; or empty
    sigma_r: float
    first_age: int
    landings: Floats
    weights: Floats2
    maturity: Floats
    fleet: Gear
    gears: list[Gear]  # the fleet and the surveys
    numbers: Floats2  # [year, age], to the year after the last
    spawning_biomass: Floats
    harvest_rate: Floats
    shortfall: Floats  # the logarithm of the landings over what could be taken, or 0
    deviations: Floats2  # [year, age]: of the first year and the first age, from the relation
    comparisons: list[Comparison]


@kernel
def double_normal(age: float, full: float, left: float, right: float) -> float:
    return math.exp(-((age - full) ** 2) / math.exp(left if age <= full else right))


@kernel
def beverton_holt(depletion: float, r0: float, steepness: float) -> float:
    """`depletion` is the spawning biomass as a share of the unfished one."""
    return 4 * steepness * r0 * depletion / (1 - steepness + depletion * (5 * steepness - 1))


@kernel
def survivorship(stock: Stock, age: int, harvest_rate: float) -> float:
    """The fish of an age in a steady state, for each recruit."""
    alive, oldest = 1.0, len(stock.maturity) - 1
    for younger in range(age):
        alive *= _survival(stock, younger, harvest_rate)
    return alive / (1 - _survival(stock, oldest, harvest_rate)) if age == oldest else alive


@kernel
def unfished_spawners(stock: Stock) -> float:
    per_recruit = 0.0
    for age in range(len(stock.maturity)):
        per_recruit += survivorship(stock, age, 0.0) * stock.maturity[age] * stock.weights[0, age]
    return stock.relation[0] * per_recruit


@kernel
def _survival(stock: Stock, age: int, harvest_rate: float) -> float:
    return math.exp(-stock.mortality[0]) * (1 - stock.fleet.selectivity[age] * harvest_rate)


@kernel
def _biomass(stock: Stock, year: int, shares: Floats) -> float:
    total = 0.0
    for age in range(len(shares)):
        total += shares[age] * stock.numbers[year, age] * stock.weights[year, age]
    return total


@kernel
def _fish_and_age(stock: Stock, year: int) -> None:
    vulnerable = _biomass(stock, year, stock.fleet.selectivity) * math.exp(-stock.mortality[0] / 2)
    wanted = stock.landings[year] / vulnerable if stock.landings[year] > 0 else 0.0
    stock.harvest_rate[year] = rate = min(wanted, MAX_HARVEST_RATE)
    stock.shortfall[year] = math.log(wanted / rate) if wanted > rate else 0.0
    now, then, oldest = stock.numbers[year], stock.numbers[year + 1], len(stock.maturity) - 1
    for age in range(oldest):
        then[age + 1] = now[age] * _survival(stock, age, rate)
    then[oldest] += now[oldest] * _survival(stock, oldest, rate)


@kernel
def _observe(stock: Stock, gear: Gear, year: int) -> None:
    numbers, selected = stock.numbers[year], 0.0
    for age in range(len(numbers)):
        selected += gear.selectivity[age] * numbers[age]
    for age in range(len(numbers)):
        gear.proportions[year, age] = gear.selectivity[age] * numbers[age] / selected
    if len(gear.index):
        scale = math.exp(gear.parameters[3] - stock.mortality[0] * gear.timing)
        gear.index[year] = scale * _biomass(stock, year, gear.selectivity)


@kernel
def _deviate(stock: Stock) -> None:
    r0, steepness, earlier_rate = stock.relation[0], stock.relation[1], stock.relation[2]
    unfished, scale = unfished_spawners(stock), math.sqrt(2.0) * stock.sigma_r
    for age in range(1, len(stock.maturity)):
        expected = r0 * survivorship(stock, age, earlier_rate)
        stock.deviations[0, age] = math.log(stock.numbers[0, age] / expected) / scale
    for year in range(len(stock.recruits)):
        spawned, expected = year - max(stock.first_age, 1), r0
        if spawned >= 0:
            expected = beverton_holt(stock.spawning_biomass[spawned] / unfished, r0, steepness)
        stock.deviations[year, 0] = math.log(stock.recruits[year] / expected) / scale


@kernel
def _simulate(stock: Stock) -> None:
    for gear in stock.gears:
        full, left, right = gear.parameters[0], gear.parameters[1], gear.parameters[2]
        for age in range(len(gear.selectivity)):
            gear.selectivity[age] = double_normal(float(stock.first_age + age), full, left, right)
    for age in range(len(stock.initial)):
        stock.numbers[0, age + 1] = stock.initial[age]
    for year in range(len(stock.recruits)):
        stock.numbers[year, 0] = stock.recruits[year]
        stock.spawning_biomass[year] = _biomass(stock, year, stock.maturity)
        for gear in stock.gears:
            _observe(stock, gear, year)
        _fish_and_age(stock, year)
    if len(stock.relation):
        _deviate(stock)


_stock_at = table_at(Stock)


def score_points(address: int, points: Floats2, scores: Floats2, residuals: Floats2) -> None:
    score_each(_stock_at(address), _simulate, points, scores, residuals)
