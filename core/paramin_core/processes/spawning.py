"""Spawning: its cost to the parents, and the recruits R that a spawning stock S gives."""

from enum import IntEnum

import numpy as np

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, counting_from, splat, total, where
from paramin_core.native.maths import are_zero, exp, is_zero, log, quotient, raised
from paramin_core.native.rows import blocks, scale
from paramin_core.native.table import Floats, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, refresh
from paramin_core.processes.cohorts import LengthProfile, refresh_profile
from paramin_core.processes.selection import Selection, refresh_selection
from paramin_core.processes.shoal import Shoal
from paramin_core.processes.transfer import Transfer, deliver


class Recruitment(IntEnum):
    NONE = 0
    SIMPLESSB = 1
    RICKER = 2
    BEVERTONHOLT = 3
    FECUNDITY = 4
    BALEEN = 5
    HOCKEYSTICK = 6


class Spawning(Table):
    shoal: Shoal
    lengths: Floats
    length_count: int
    proportion: Selection
    mortality: Selection
    weight_loss: Selection
    recruitment: Recruitment
    coefficients: Coefficients
    offspring: LengthProfile | None
    transfer: Transfer
    spawning_stock: Floats  # one number: biomass, eggs or fish, as the function counts it


@kernel
def spawn(spawning: Spawning, clock: Clock) -> None:
    shoal = spawning.shoal
    refresh(spawning.coefficients, clock)
    refresh_selection(spawning.proportion, clock)
    refresh_selection(spawning.mortality, clock)
    refresh_selection(spawning.weight_loss, clock)
    stock = splat(0.0)
    for j in blocks(spawning.lengths):
        is_group = counting_from(j) < spawning.length_count
        share = where(is_group, load(spawning.proportion.values, j), 0.0)
        spent = share * exp(-load(spawning.mortality.values, j))
        surviving = 1.0 - share + spent
        weight_left = 1.0 - share + spent * (1.0 - load(spawning.weight_loss.values, j))
        for age in range(len(shoal.numbers)):
            stock += where(are_zero(share), 0.0, _contribution(spawning, age, j, share))
            scale(shoal.numbers[age], j, surviving)
            scale(shoal.biomass[age], j, weight_left)
            for tags in shoal.tags:
                scale(tags.numbers[age], j, surviving)
    spawning.spawning_stock[0] = total(stock)


@inline
def _contribution(spawning: Spawning, age: int, j: int, share: Lanes) -> Lanes:
    numbers, biomass = load(spawning.shoal.numbers[age], j), load(spawning.shoal.biomass[age], j)
    if spawning.recruitment == Recruitment.BALEEN:
        return share * numbers
    if spawning.recruitment != Recruitment.FECUNDITY:
        return share * biomass
    p = spawning.coefficients.values
    return (
        raised(log(load(spawning.lengths, j)), p[1])
        * float(spawning.shoal.min_age + age) ** p[2]
        * raised(log(share * numbers), p[3])
        * raised(log(quotient(biomass, numbers)), p[4])
    )


@inline
def _recruits(function: int, p: Floats, stock: float) -> float:
    if is_zero(stock):
        return 0.0
    if function == Recruitment.RICKER:
        return p[0] * stock * np.exp(-p[1] * stock)
    if function == Recruitment.BEVERTONHOLT:
        return p[0] * stock / (p[1] + stock)
    if function == Recruitment.BALEEN and not is_zero(p[2]):
        return p[0] * stock * max(0.0, 1 + p[1] * (1 - (stock / p[2]) ** p[3]))
    if function == Recruitment.HOCKEYSTICK:
        return 10_000 * p[0] * (1.0 if stock > p[1] or is_zero(p[1]) else stock / p[1])
    return p[0] * stock


@kernel
def hatch(spawning: Spawning, clock: Clock) -> None:
    offspring, transfer = spawning.offspring, spawning.transfer
    if offspring is not None:
        refresh_profile(offspring, clock)
        p, stock = spawning.coefficients.values, spawning.spawning_stock[0]
        recruits = _recruits(spawning.recruitment, p, stock)
        for j in blocks(offspring.numbers):
            store(transfer.numbers[0], j, load(offspring.numbers, j) * recruits)
            store(transfer.biomass[0], j, load(offspring.biomass, j) * recruits)
        deliver(transfer, clock, False)
