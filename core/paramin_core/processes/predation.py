"""Stocks eating. With F = sum over preys of (suitability * energy * biomass) ** preference, a
predator's feeding level is F / (F + H dt), and it eats that share of its maximum consumption.
"""

import numpy as np

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, splat, where
from paramin_core.native.maths import TINY, is_zero, log, quotient, raised
from paramin_core.native.regrid import Regrid, regrid_into
from paramin_core.native.rows import add, blocks, dot, fill
from paramin_core.native.table import Floats, Table
from paramin_core.processes.clock import Clock
from paramin_core.processes.coefficients import Coefficients, from_end, refresh
from paramin_core.processes.feeding import Feeding, demand, settle, start_feeding
from paramin_core.processes.prey import Shortfall, forget_shortfall, is_present
from paramin_core.processes.shoal import Shoal
from paramin_core.processes.suitability import preference, refresh_suitability


class Predator(Table):
    """All of its rows are over the growth and eating length groups."""

    shoal: Shoal
    to_eating_grid: Regrid
    lengths: Floats
    is_whale: bool
    coefficients: Coefficients  # of the maximum consumption, then the half feeding value
    temperature_at: Floats
    feedings: list[Feeding]
    numbers: Floats
    biomass: Floats
    max_consumption: Floats  # per fish and substep, in energy
    food: Floats
    substep_level: Floats
    appetite: Floats
    missed: Floats
    feeding_level: Floats  # the mean over substeps
    shortfall: Shortfall


@kernel
def hunt(predator: Predator, clock: Clock) -> None:
    regrid_into(predator.to_eating_grid, predator.shoal.pooled_numbers, predator.numbers)
    if clock.substep == 0:
        refresh(predator.coefficients, clock)
        forget_shortfall(predator.shortfall)
        fill(predator.feeding_level, 0.0)
        _set_max_consumption(predator, clock)
    fill(predator.food, 0.0)
    for feeding in predator.feedings:
        start_feeding(feeding, clock)
        refresh(feeding.prey.energy, clock)
        if _is_edible(feeding):
            _find_food(predator, feeding, clock)

    half_feeding = from_end(predator.coefficients, 1) * clock.months / clock.substeps
    for j in blocks(predator.food):
        food = load(predator.food, j)
        level = splat(1.0) if is_zero(half_feeding) else quotient(food, food + half_feeding)
        store(predator.substep_level, j, level)
        appetite = level * load(predator.max_consumption, j) * load(predator.numbers, j)
        store(predator.appetite, j, appetite)

    for feeding in predator.feedings:
        if _is_edible(feeding):
            for j in blocks(predator.food):
                rate = quotient(load(predator.appetite, j), load(predator.food, j))
                store(feeding.rates, j, rate / feeding.prey.energy.values[0])
                add(feeding.ratios, j, load(feeding.rates, j))
            demand(feeding)


@inline
def _is_edible(feeding: Feeding) -> bool:
    return is_present(feeding.prey) and not is_zero(feeding.prey.energy.values[0])


@inline
def _find_food(predator: Predator, feeding: Feeding, clock: Clock) -> None:
    suitability = feeding.suitability
    refresh_suitability(suitability, clock)
    power = preference(suitability)
    for j in blocks(feeding.offer):
        energy = load(feeding.prey.biomass, j) * feeding.prey.energy.values[0]
        offer = energy if power == 1 else raised(log(energy), power)
        store(feeding.offer, j, offer if power >= 0 else where(energy > 0.0, offer, 0.0))
    for row in range(len(suitability.preferred)):
        predator.food[row] += dot(suitability.preferred[row], feeding.offer)


@kernel
def _set_max_consumption(predator: Predator, clock: Clock) -> None:
    m = predator.coefficients.values
    if predator.is_whale:
        regrid_into(predator.to_eating_grid, predator.shoal.pooled_biomass, predator.biomass)
    temperature = predator.temperature_at[clock.step]
    per_month = m[0] * np.exp(temperature * (m[1] - temperature * temperature * m[2]))
    for j in blocks(predator.lengths):
        length = load(predator.lengths, j)
        if predator.is_whale:
            weight = quotient(load(predator.biomass, j), load(predator.numbers, j))
            most = _whale_consumption(m, length, weight)
        else:
            most = per_month * clock.months / clock.substeps * raised(log(length), m[3])
        store(predator.max_consumption, j, most)


@inline
def _whale_consumption(w: Floats, length: Lanes, weight: Lanes) -> Lanes:
    need = w[2] * raised(log(weight), w[3]) + w[4] * raised(log(length), w[5])
    for k in range(6, 15, 3):
        extra = w[k] * (w[k + 1] + w[k + 2] * length)
        need += where(extra > 0.0, extra, 0.0)
    return w[0] * w[1] * need


@kernel
def settle_predator(predator: Predator, clock: Clock) -> None:
    fill(predator.missed, 0.0)
    for feeding in predator.feedings:
        settle(feeding, predator.shortfall, predator.missed, clock)
    for j in blocks(predator.food):
        appetite = load(predator.appetite, j)
        # Gadget compares the biomass that was missed with an appetite in energy.
        fed = where(appetite > TINY, 1.0 - load(predator.missed, j) / appetite, 1.0)
        add(predator.feeding_level, j, load(predator.substep_level, j) * fed / clock.substeps)
