"""The mean growth of a length group in one step: dL, and dW unless weight follows length."""

from enum import IntEnum

import numpy as np

from paramin_core.native import inline, kernel
from paramin_core.native.access import load, store
from paramin_core.native.lanes import Lanes, splat, where
from paramin_core.native.maths import TINY, is_zero, log, quotient, raised
from paramin_core.native.rows import blocks
from paramin_core.native.table import Floats, Ints, Ints2, Table
from paramin_core.processes.clock import Clock


class Law(IntEnum):
    LENGTHVBSIMPLE = 0  # Linf, k, a, b
    LENGTHVB = 1
    LENGTHPOWER = 2
    FROMFILE = 3
    MULTSPEC = 4
    WEIGHTVB = 5  # q0..q5, then p0..p8
    WEIGHTJONES = 6  # q0..q5, then p0..p7
    WEIGHTJONESSIMPLE = 7


class MeanGrowth(Table):
    """Its rows are over the growth length groups."""

    law: Law
    lengths: Floats
    reference_weights: Floats
    temperature_at: Floats
    effect_at: Ints  # slots of weightvbexpanded's year * step * area effects
    listed_length_at: Ints2  # slots, [step, group]
    listed_weight_at: Ints2
    numbers: Floats
    biomass: Floats
    weights: Floats
    log_weights: Floats
    feeding_level: Floats
    max_consumption: Floats
    length_per_weight: Floats  # dL / dW along W = a L^b
    length_gain: Floats
    weight_gain: Floats  # for lengthvb and lengthpower, the weight itself


@kernel
def set_length_weight_slope(mean: MeanGrowth, a: float, b: float) -> None:
    for j in blocks(mean.lengths):
        store(mean.length_per_weight, j, raised(log(load(mean.lengths, j)), 1 - b) / (a * b))


@kernel
def grow_by_length(mean: MeanGrowth, p: Floats, clock: Clock) -> None:
    dt = clock.duration
    if mean.law == Law.FROMFILE:
        _look_up(mean.listed_length_at[clock.step], mean.length_gain, clock)
    elif mean.law == Law.LENGTHPOWER:
        for j in blocks(mean.lengths):
            store(mean.length_gain, j, p[1] * dt * raised(log(load(mean.lengths, j)), p[0]))
    else:
        infinite_length, approach = p[0], 1 - np.exp(-p[1] * dt)
        for j in blocks(mean.lengths):
            store(mean.length_gain, j, (infinite_length - load(mean.lengths, j)) * approach)
    if mean.law != Law.LENGTHVBSIMPLE:
        _look_up(mean.listed_weight_at[clock.step], mean.weight_gain, clock)


@inline
def _look_up(slots: Ints, row: Floats, clock: Clock) -> None:
    for group in range(len(slots)):
        row[group] = clock.values[slots[group]]


@kernel
def grow_by_weight(mean: MeanGrowth, p: Floats, clock: Clock) -> None:
    dt, temperature = clock.duration, mean.temperature_at[clock.step]
    for j in blocks(mean.lengths):  # a loop of its own, so that the slow logarithms overlap
        weight = quotient(load(mean.biomass, j), load(mean.numbers, j))
        store(mean.weights, j, weight)
        store(mean.log_weights, j, log(weight))
    if mean.law == Law.MULTSPEC:
        _multspec(mean, p, dt, temperature)
    elif mean.law == Law.WEIGHTVB:
        effect = clock.values[mean.effect_at[clock.step]]
        _weight_von_bertalanffy(mean, p, effect * dt * p[0] * np.exp(p[1] * temperature))
    elif mean.law == Law.WEIGHTJONES:
        _jones(mean, p, dt, temperature)
    else:
        _simple_jones(mean, p, dt, temperature)


@inline
def _multspec(mean: MeanGrowth, p: Floats, dt: float, temperature: float) -> None:
    length_rate = dt * p[0] * (p[2] * temperature + p[3])
    weight_rate = dt * p[4] * (p[7] * temperature + p[8])
    for j in blocks(mean.lengths):
        level, weight = load(mean.feeding_level, j), load(mean.weights, j)
        length_gain = length_rate * raised(log(load(mean.lengths, j)), p[1]) * level
        weight_gain = weight_rate * raised(load(mean.log_weights, j), p[5]) * (level - p[6])
        store(mean.length_gain, j, where(length_gain < 0.0, 0.0, length_gain))
        store(mean.weight_gain, j, where(weight < TINY, 0.0, weight_gain))


@inline
def _weight_von_bertalanffy(mean: MeanGrowth, p: Floats, rate: float) -> None:
    """dW = rate * ((W / q2)^q4 - (W / q3)^q5)."""
    log_q2, log_q3, per_q3 = np.log(p[2]), np.log(p[3]), 1 / p[3]
    condition = splat(p[6] + p[14] * (p[7] + p[8] * p[14]))
    for j in blocks(mean.lengths):
        weight, log_weight = load(mean.weights, j), load(mean.log_weights, j)
        upkeep = weight * per_q3 if p[5] == 1 and p[3] > 0 else raised(log_weight - log_q3, p[5])
        gain = rate * (raised(log_weight - log_q2, p[4]) - upkeep)
        gain = splat(0.0) if is_zero(rate) else gain
        _set_gains(mean, j, weight, gain, _share_into_length(mean, p, j, weight, condition))


@inline
def _jones(mean: MeanGrowth, p: Floats, dt: float, temperature: float) -> None:
    """dW = dt * (consumption / (q0 W^q1) - q2 W^q3 exp(q4 T + q5))."""
    upkeep = p[2] * np.exp(p[4] * temperature + p[5])
    for j in blocks(mean.lengths):
        level, weight = load(mean.feeding_level, j), load(mean.weights, j)
        log_weight = load(mean.log_weights, j)
        intake = level * load(mean.max_consumption, j) / (p[0] * raised(log_weight, p[1]))
        gain = dt * (intake - upkeep * raised(log_weight, p[3]))
        condition = p[6] + level * (p[7] + p[8] * level)
        _set_gains(mean, j, weight, gain, _share_into_length(mean, p, j, weight, condition))


@inline
def _simple_jones(mean: MeanGrowth, p: Floats, dt: float, temperature: float) -> None:
    upkeep = p[1] * np.exp(p[3] * temperature)
    for j in blocks(mean.lengths):
        weight, log_weight = load(mean.weights, j), load(mean.log_weights, j)
        intake = p[0] * load(mean.feeding_level, j) * load(mean.max_consumption, j)
        _set_gains(mean, j, weight, dt * (intake - upkeep * raised(log_weight, p[2])), splat(1.0))


@inline
def _share_into_length(
    mean: MeanGrowth, p: Floats, j: int, weight: Lanes, condition: Lanes
) -> Lanes:
    """Fish that are heavy for their length put more of their growth into length."""
    share = p[9] + p[10] * (weight - condition * load(mean.reference_weights, j)) / weight
    share = where(share > p[11], p[11], share)
    return where(share < TINY, 0.0, share)


@inline
def _set_gains(mean: MeanGrowth, j: int, weight: Lanes, gain: Lanes, into_length: Lanes) -> None:
    stalls = (weight < TINY) | (gain < TINY)
    length_gain = into_length * gain * load(mean.length_per_weight, j)
    store(mean.weight_gain, j, where(stalls, 0.0, gain))
    store(mean.length_gain, j, where(stalls, 0.0, length_gain))
