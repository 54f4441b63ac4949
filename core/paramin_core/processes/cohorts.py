"""New fish: the initial population, and recruits whose numbers are given."""

from enum import IntEnum

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import counting_from, total, where
from paramin_core.native.maths import TINY, exp, is_zero, log, raised
from paramin_core.native.regrid import Regrid, regrid_into
from paramin_core.native.rows import blocks, fill, row_sum, scale
from paramin_core.native.table import Floats, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh
from paramin_core.processes.shoal import Shoal, add_fish


class Form(IntEnum):
    NORMAL = 0  # 10,000 fish; coefficients: mean, deviation, a, b, multiplier of the deviation
    NEWBORN = 1  # one fish; coefficients: mean, deviation, a, b
    COUNTED = 2  # coefficients: the number in each group


class LengthProfile(Table):
    """Fish by length, of weight a * l^b * `weights`. Cohorts that look alike share one."""

    form: Form
    coefficients: Coefficients
    lengths: Floats
    length_count: int
    weights: Floats
    own_numbers: Floats
    own_biomass: Floats
    regrid: Regrid
    numbers: Floats  # on the grid that they join
    biomass: Floats


class Cohort(Table):
    shoal: Shoal
    age: int  # row
    amount: int  # slot
    profile: LengthProfile


@inline
def refresh_profile(profile: LengthProfile, clock: Clock) -> None:
    if refresh(profile.coefficients, clock):
        _tabulate(profile)


@kernel
def _tabulate(profile: LengthProfile) -> None:
    p, numbers = profile.coefficients.values, profile.own_numbers
    a, b = 1.0, 0.0
    if profile.form == Form.COUNTED:
        for group in range(len(p)):
            numbers[group] = p[group]
    else:
        a, b = p[2], p[3]
        fill(numbers, 0.0)
        if profile.form == Form.NEWBORN:
            if p[1] > TINY:
                _spread_normally(profile, p[0], p[1], 1.0)
        elif not (is_zero(p[0]) or p[1] < 0.04):  # Gadget gives up on narrow distributions
            _spread_normally(profile, p[0], p[1] * p[4], 10_000.0)
    for j in blocks(numbers):
        weight = a * raised(log(load(profile.lengths, j)), b) * load(profile.weights, j)
        store(profile.own_biomass, j, load(numbers, j) * weight)
    regrid_into(profile.regrid, numbers, profile.numbers)
    regrid_into(profile.regrid, profile.own_biomass, profile.biomass)


@kernel
def _spread_normally(profile: LengthProfile, mean: float, deviation: float, count: float) -> None:
    numbers = profile.own_numbers
    for j in blocks(numbers):
        z = (load(profile.lengths, j) - mean) / deviation
        store(numbers, j, where(counting_from(j) < profile.length_count, exp(-0.5 * z * z), 0.0))
    density = row_sum(numbers)
    for j in blocks(numbers):
        scale(numbers, j, 0.0 if is_zero(density) else count / density)


@kernel
def add_cohort(cohort: Cohort, amount: float, clock: Clock) -> None:
    profile = cohort.profile
    refresh_profile(profile, clock)
    if not is_zero(amount):
        for j in blocks(profile.numbers):
            numbers = load(profile.numbers, j) * amount
            add_fish(cohort.shoal, cohort.age, j, numbers, load(profile.biomass, j) * amount)
            if clock.keeps_everything:
                cohort.shoal.recruits[cohort.age] += total(numbers)


@inline
def settle_initially(cohort: Cohort, clock: Clock) -> None:
    add_cohort(cohort, abs(clock.values[cohort.amount]), clock)


@inline
def recruit(cohort: Cohort, clock: Clock) -> None:
    if clock.values[cohort.amount] > TINY:
        add_cohort(cohort, clock.values[cohort.amount], clock)
